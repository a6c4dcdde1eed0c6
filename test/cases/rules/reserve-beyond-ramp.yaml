# Coal ramps 20 MW an hour, and demand rises by 20 an hour to 140. The ISO buys a tenth of demand as reserve. Reserve must be
# there when it is called, so coal's rise in output plus its reserve cannot exceed 20. Gas can hold reserve, at 5.
start: 2026-01-05
agents:
  - id: hydro
    kind: generator
    capacity:
      {
        forecast: 20,
        actual: [20, 20, 10, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20],
      }
  - { id: coal, kind: generator, capacity: 200, marginalCost: 20, rampUp: 20, initialOutput: 20 }
  - { id: gas, kind: generator, capacity: 100, marginalCost: 50, reserve: { price: 5 } }
  - id: town
    kind: retailer
    demand:
      [
        60,
        80,
        100,
        120,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
        140,
      ]
  - { id: iso, kind: iso, reserveShare: 0.1 }
