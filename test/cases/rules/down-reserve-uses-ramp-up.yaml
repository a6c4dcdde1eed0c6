# Room to lower output depends on rampDown. Coal runs at 80 MW and can drop 120 MW an hour, so 30 MW in 15 minutes: it
# holds all 30 MW of footroom, at a price of 0. With a rampDown of 40 (run b) it can hold only 10.
start: 2026-01-05
agents:
  - { id: coal, kind: generator, capacity: 100, marginalCost: 20, rampUp: 5, rampDown: 120, initialOutput: 80 }
  - { id: town, kind: retailer, demand: 80 }
  - {
      id: iso,
      kind: iso,
      reserves: [{ name: footroom, requirement: 30, direction: down, minutes: 15, shortagePrice: 100 }],
    }
