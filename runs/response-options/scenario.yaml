# Synthetic: the case in model.yaml, traded hour by hour. The system cost is minus the two parties' joint profit.
# Try each design with --set agents.lse.strategy.design=no-response, spot, options or symmetric-options.
format: 1
description: A synthetic LSE with wind buys demand response from an aggregator
start: '2026-01-01'
days: 30

agents:
  # One information state an hour, on the stream `weather`, moves both the real-time price and the wind.
  - id: grid
    kind: grid
    price:
      forecast: 26.76
      states: { beta: [0.836, 2.108], intercept: 31.71, slope: -3.71 }
      revealed: intermediate
      stream: weather

  - id: lse
    kind: lse
    load: 3
    sellsSurplus: false
    wind:
      states: { beta: [0.836, 2.108], intercept: 0.5, slope: 2 }
      laplaceScale: 0.055
      revealed: intermediate
      stream: weather
    strategy:
      name: stochastic
      design: options
      strike: 22.6
      dayAheadPrice: 26.76
      # Without `beliefs` it learns them as it goes.
      beliefs:
        informationState: { beta: [0.836, 2.108] }
        wind: { intercept: 0.5, slope: 2, laplaceScale: 0.055 }
        realTimePrice: { intercept: 31.71, slope: -3.71 }

  - { id: aggregator, kind: aggregator, capacity: 3, disutility: { linear: 15, quadratic: 15 }, strategy: options }
