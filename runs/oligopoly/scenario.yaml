name: oligopoly
description: >-
  Synthetic. Three firms and a small fringe serve a day's demand, which falls a little as the price rises. North owns half
  of the capacity. Run as it stands, all offer at cost. `powerpit equilibrium` shows what they could do instead.
start: 2026-01-05
currency: EUR
market: { priceCap: 1000 }
agents:
  - { id: north-lignite, kind: generator, technology: lignite, owner: north, capacity: 300, marginalCost: 20 }
  - { id: north-coal, kind: generator, technology: coal, owner: north, capacity: 200, marginalCost: 35 }
  - { id: north-gas, kind: generator, technology: gas, owner: north, capacity: 250, marginalCost: 55 }
  - { id: south-coal, kind: generator, technology: coal, owner: south, capacity: 200, marginalCost: 38 }
  - { id: south-gas, kind: generator, technology: gas, owner: south, capacity: 150, marginalCost: 58 }
  - { id: west-hydro, kind: generator, technology: hydro, owner: west, capacity: 100, marginalCost: 5 }
  - { id: west-gas, kind: generator, technology: gas, owner: west, capacity: 150, marginalCost: 60 }
  - { id: fringe, kind: generator, technology: oil, capacity: 150, marginalCost: 70, quadraticCost: 0.3 }
  - id: town
    kind: retailer
    tariff: 110
    slope: 2 # MW less for each EUR/MWh
    demand:
      [820, 790, 780, 780, 800, 880, 1020, 1160, 1220, 1230, 1220, 1210, 1190, 1180, 1170, 1190, 1250, 1340, 1360, 1310, 1210, 1100, 980, 880]
