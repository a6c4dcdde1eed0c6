# Demand is 100 MW, and 140 for the four hours from 17:00. Without the battery (run b) the slow plant is committed for the
# peak, and nothing is shed. A full battery of 40 MW and 160 MWh can cover the peak by itself, and nothing is uncertain.
# Either the battery keeps its charge for the peak or the slow plant runs: no load need be shed.
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 20 }
  - {
      id: slow,
      kind: generator,
      capacity: 60,
      marginalCost: 50,
      minOutput: 20,
      startCost: 1000,
      minUpHours: 4,
      initialOutput: 0,
    }
  - id: battery
    kind: storage
    power: 40
    energy: 160
    initialSoc: 1
    priceForecast: [20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 50, 50, 50, 50, 20, 20, 20]
  - id: town
    kind: retailer
    demand:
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
        100,
        100,
        100,
        100,
        100,
        140,
        140,
        140,
        140,
        100,
        100,
        100,
      ]
