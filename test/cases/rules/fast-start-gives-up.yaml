# Every fourth hour demand is unexpectedly 102 MW, 2 more than base has. Starting a large plant for that costs 8,000, more than the
# 2 x 3,000 that shedding does. The small engine can serve them for 50 + 2 x 200 = 450, so it is started and nothing is shed,
# just as when there are only two large plants (run b). The day costs 6 x (372 x 20 + 450 - 40) = 47,100.
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 20 }
  - { id: large-1, kind: generator, capacity: 100, marginalCost: 40, minOutput: 20, startCost: 8000, initialOutput: 0 }
  - { id: large-2, kind: generator, capacity: 100, marginalCost: 41, minOutput: 20, startCost: 8000, initialOutput: 0 }
  - { id: large-3, kind: generator, capacity: 100, marginalCost: 42, minOutput: 20, startCost: 8000, initialOutput: 0 }
  - { id: engine, kind: generator, capacity: 5, marginalCost: 200, minOutput: 1, startCost: 50, initialOutput: 0 }
  - { id: town, kind: retailer, demand: { forecast: 90, actual: [90, 90, 102, 90] } }
