# Coal holds 20 MW of reserve at 5. It trips at 02:00, and must then rest for 8 hours, so it is off from 02:00 to 10:00 though
# it is available again from 03:00. A plant that cannot deliver its reserve pays back what it got for it: it keeps at most
# 20 x 5 = 100 for each of the 16 hours in which it is on, or 1,600.
start: 2026-01-05
market: { commitment: true }
agents:
  - id: coal
    kind: generator
    capacity: 150
    marginalCost: 20
    minOutput: 40
    minUpHours: 8
    minDownHours: 8
    initialOutput: 100
    reserve: { price: 5 }
    availability: { forecast: 1, actual: [1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1] }
  - { id: gas, kind: generator, capacity: 150, marginalCost: 50, reserve: false }
  - { id: town, kind: retailer, demand: 100 }
  - { id: iso, kind: iso, reserveShare: 0.2 }
