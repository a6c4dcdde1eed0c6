# Coal ramps 20 MW an hour. Demand rises by 20 an hour to 140, so if coal follows it, it has no ramp left for reserve in
# those hours: its rise in output plus its reserve cannot exceed 20. Gas can hold the 15 MW of spin, at 5.
start: 2026-01-05
agents:
  - { id: coal, kind: generator, capacity: 200, marginalCost: 20, rampUp: 20, initialOutput: 40 }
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
  - { id: iso, kind: iso, reserves: [{ name: spin, requirement: 15, minutes: 60 }] }
