# Coal cannot run below 50 MW and demand is 45. The battery holds 1 MWh, so it can take at most 2 of the 5 MW left over.
# An hour of coal would thus spill 3 MWh or more, at the floor of -500, to save 45 x 30 - 50 x 20 = 350: coal stays off,
# nothing is spilled, and gas serves the day for at most 45 x 30 x 24 = 32,400.
start: 2026-01-05
market: { commitment: { method: exact } }
agents:
  - { id: coal, kind: generator, capacity: 100, marginalCost: 20, minOutput: 50, minUpHours: 4 }
  - { id: gas, kind: generator, capacity: 100, marginalCost: 30 }
  - id: battery
    kind: storage
    power: 20
    energy: 1
    initialSoc: 1
    chargeEfficiency: 0.5
    dischargeEfficiency: 0.5
    strategy: { file: two-way-store.ts }
  - { id: town, kind: retailer, demand: 45 }
