# Coal sells 60 MW of energy and 40 of reserve at 5, and then has only 60 MW. Its output, less any reserve that is called,
# plus the reserve that it stays paid for, cannot exceed 60: it pays the reserve back, or it is short of energy.
start: 2026-01-05
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 10, reserve: false }
  - {
      id: coal,
      kind: generator,
      capacity: 100,
      marginalCost: 20,
      availability: { forecast: 1, actual: 0.6 },
      reserve: { price: 5 },
    }
  - { id: town, kind: retailer, demand: 160 }
  - { id: iso, kind: iso, reserveShare: 0.25 }
