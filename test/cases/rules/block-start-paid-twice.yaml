# The mill's block is 50 MW from 08:00 to 20:00, priced at its mean cost with one start: 30 + 1,200 / 600 = 32. Gas sets the
# price at 33, so it gets 19,800 for costs of 18,000 + 1,200. It has no loss to make whole, and its profit is 600.
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 20 }
  - { id: gas, kind: generator, capacity: 200, marginalCost: 33 }
  - {
      id: mill,
      kind: generator,
      capacity: 50,
      marginalCost: 30,
      minOutput: 50,
      startCost: 1200,
      minUpHours: 4,
      initialOutput: 0,
      strategy: { name: block, from: 8, to: 20 },
    }
  - id: town
    kind: retailer
    demand: [80, 80, 80, 80, 80, 80, 80, 80, 180, 180, 180, 180, 180, 180, 180, 180, 180, 180, 180, 180, 80, 80, 80, 80]
