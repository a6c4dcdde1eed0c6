# Synthetic: a spring month in a market whose solar plants are topped up to 80 EUR/MWh.
# docs/how-to/double-solar.md asks what more of them do to their capture price and to the support bill.

description: Solar on a sliding premium, beside wind, coal and gas. Synthetic
start: 2026-04-01
days: 30
timeZone: Europe/Berlin
currency: EUR

agents:
  - id: rooftops
    kind: generator
    technology: solar
    capacity: 200
    availability: &sun
      forecast: [0, 0, 0, 0, 0, 0, 0.02, 0.1, 0.25, 0.4, 0.52, 0.6, 0.64, 0.64, 0.6, 0.52, 0.4, 0.25, 0.1, 0.02, 0, 0, 0, 0]
      error: { sd: 0.25, relative: true, correlationHours: 24, revealed: day-ahead, stream: clouds }
    # The premium is 80 less the month's mean price for solar power.
    support: &premium { type: sliding-premium, price: 80, period: month }
  - { id: parks, kind: generator, technology: solar, capacity: 300, availability: *sun, support: *premium }

  - id: wind
    kind: generator
    technology: wind
    capacity: 500
    availability: { forecast: 0.3, error: { sd: 0.15, correlationHours: 36, revealed: day-ahead } }

  - { id: river, kind: generator, technology: hydro, capacity: 100, marginalCost: 5 }
  - { id: new-coal, kind: generator, technology: coal, capacity: 200, fuelPrice: 10, efficiency: 0.45, emissionFactor: 0.34, carbonPrice: 40 }
  - { id: old-coal, kind: generator, technology: coal, capacity: 150, fuelPrice: 10, efficiency: 0.36, emissionFactor: 0.34, carbonPrice: 40 }
  - { id: new-gas, kind: generator, technology: gas, capacity: 300, fuelPrice: 35, efficiency: 0.58, emissionFactor: 0.2, carbonPrice: 40 }
  - { id: old-gas, kind: generator, technology: gas, capacity: 500, fuelPrice: 35, efficiency: 0.4, emissionFactor: 0.2, carbonPrice: 40 }

  - id: consumers
    kind: retailer
    tariff: 90
    demand:
      [640, 610, 590, 590, 615, 690, 800, 895, 935, 945, 945, 945,
       930, 905, 890, 880, 895, 950, 1000, 1000, 945, 865, 775, 695]
