# The town declares 140 MW and takes 140 MW, but buys only 70% of it, 98 MW, a day ahead. Base has 100, so the slow plant is
# needed all day, and the ISO's own forecast says so. With it on, nothing is shed, and the day costs 100 x 20 x 24 +
# 40 x 50 x 24 + 1,000 = 97,000. The slow plant is made whole, and the spare one is not needed.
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
      minUpHours: 6,
      minDownHours: 6,
      initialOutput: 0,
    }
  - {
      id: spare,
      kind: generator,
      capacity: 60,
      marginalCost: 80,
      minOutput: 20,
      startCost: 3000,
      minUpHours: 6,
      minDownHours: 6,
      initialOutput: 0,
    }
  - { id: town, kind: retailer, demand: 140, strategy: { file: buys-a-share.ts, settings: { share: 0.7 } } }
