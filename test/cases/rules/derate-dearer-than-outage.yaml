# Coal sells 60 MW of energy and 40 of reserve; gas holds 60 of reserve. If coal fails altogether (run b), gas is called and
# the real-time price is its cost, 50. If coal keeps 60 of its 100 MW, there is more supply, so the price cannot be higher.
start: 2026-01-05
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 10, reserve: false }
  - {
      id: coal,
      kind: generator,
      capacity: 100,
      marginalCost: 20,
      availability: { forecast: 1, actual: 0.6 },
      reserve: { capacity: 40 },
    }
  - { id: gas, kind: generator, capacity: 60, marginalCost: 50 }
  - { id: town, kind: retailer, demand: 160 }
  - { id: iso, kind: iso, reserveShare: 0.625 }
