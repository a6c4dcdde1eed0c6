# A MW serves one product. Gas sells 30 MW of spin and 30 of backup, each at 5, and then has only 40 MW. It produces
# nothing, so it may keep the pay for 40 MW, 40 x 5 x 24 = 4,800, and pays back the other 20.
start: 2026-01-05
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 20, reserve: false }
  - {
      id: gas,
      kind: generator,
      capacity: 100,
      marginalCost: 50,
      availability: { forecast: 1, actual: 0.4 },
      reserve: { price: 5 },
    }
  - { id: town, kind: retailer, demand: 80 }
  - { id: iso, kind: iso, reserves: [{ name: spin, requirement: 30 }, { name: backup, requirement: 30 }] }
