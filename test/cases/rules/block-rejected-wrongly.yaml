# Demand jumps from 50 to 150 MW from 08:00 to 12:00. Coal ramps only 5 MW an hour, so oil sets the price, 80, with or without
# the block of 30 MW at 40. Accepting it makes no loss and saves 30 x 4 x (80 - 40) = 4,800, so it is accepted.
# At a price of 90 (run b) it is rejected.
start: 2026-01-05
agents:
  - { id: coal, kind: generator, capacity: 200, marginalCost: 20, rampUp: 5, initialOutput: 50 }
  - { id: oil, kind: generator, capacity: 150, marginalCost: 80 }
  - { id: mill, kind: generator, capacity: 30, marginalCost: 40, strategy: { name: block, from: 8, to: 12, price: 40 } }
  - id: town
    kind: retailer
    demand: [50, 50, 50, 50, 50, 50, 50, 50, 150, 150, 150, 150, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50]
