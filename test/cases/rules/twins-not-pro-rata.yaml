# Equal prices share pro rata. The twins are alike in every key, and half of the demand each, 40 to 70 MW in steps of 10, is
# within their ramps. So each runs half, as it does without commitment (run b).
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: castor, kind: generator, capacity: 100, marginalCost: 20, rampUp: 15, rampDown: 15 }
  - { id: pollux, kind: generator, capacity: 100, marginalCost: 20, rampUp: 15, rampDown: 15 }
  - { id: town, kind: retailer, demand: [80, 100, 120, 140, 120, 100] }
