# At 05:00 the intermediate auction expects 160 MW, and the peaker sells 50 at oil's price of 200. Demand comes to 140, so it
# buys 10 back at 50 and runs 40. It gets 10,000 - 500 = 9,500 for costs of 1,000 + 40 x 50 = 3,000. There is no loss to make
# whole. Without the intermediate auction (run b) it gets 2,000 and is owed the 1,000 of its start.
start: 2026-01-05
market: { commitment: true, intermediateEnergy: true }
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 20 }
  - { id: peaker, kind: generator, capacity: 50, marginalCost: 50, minOutput: 30, startCost: 1000, initialOutput: 0 }
  - { id: oil, kind: generator, capacity: 100, marginalCost: 200 }
  - id: town
    kind: retailer
    demand:
      forecast: 90
      intermediate: [90, 90, 90, 90, 90, 160, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90]
      actual: [90, 90, 90, 90, 90, 140, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90]
