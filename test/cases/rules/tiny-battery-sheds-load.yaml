# Demand is 100 MW, and 200 at noon. Hydro has 100, so the day's schedule ramps steam up by 20 an hour from 08:00, and without
# the battery (run b) nothing is shed. Nothing is uncertain. A battery of 0.01 MW can at worst add 0.01 MW of load.
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: hydro, kind: generator, capacity: 100, marginalCost: 10 }
  - { id: steam, kind: generator, capacity: 150, marginalCost: 50, rampUp: 20, initialOutput: 0 }
  - { id: battery, kind: storage, power: 0.01, energy: 0.04 }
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
