# Demand is 100 MW, and 200 at noon. Hydro has 100, so the day's schedule ramps steam up by 20 an hour from 08:00 to reach
# 100 at noon, and nothing is shed (run b). Actual demand is 0.01 MW below the forecast in the other hours. Keeping steam
# on its schedule and taking 0.01 off hydro still serves everyone, for 2,200 x 10 + 300 x 50 = 37,000 or less.
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: hydro, kind: generator, capacity: 100, marginalCost: 10 }
  - { id: steam, kind: generator, capacity: 150, marginalCost: 50, rampUp: 20, initialOutput: 0 }
  - id: town
    kind: retailer
    demand:
      forecast:
        [
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          200,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
          100,
        ]
      actual:
        [
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          200,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
          99.99,
        ]
