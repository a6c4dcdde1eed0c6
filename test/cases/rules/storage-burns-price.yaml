# Wind offers 105 MW at -100 against 100 MW of demand. The battery holds only 1 MWh, so in no hour can it take more than
# 1 / 0.5 = 2 MW of the 5 MW that are left: wind is curtailed in every hour, and the price is its offer, -100.
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: wind, kind: generator, capacity: 105, marginalCost: -100 }
  - id: battery
    kind: storage
    power: 20
    energy: 1
    initialSoc: 1
    chargeEfficiency: 0.5
    dischargeEfficiency: 0.5
    strategy: { file: two-way-store.ts }
  - { id: town, kind: retailer, demand: 100 }
