# The ghost sells 20 MW a day ahead at its offer of 100, withdraws, and never produces. Gas, at 101, is the marginal plant
# in both stages, so a MW is worth no less in real time than the ghost got for it: the round trip cannot pay. With uniform
# pricing (run b) it earns exactly 0.
start: 2026-01-05
market: { pricing: pay-as-bid }
agents:
  - { id: hydro, kind: generator, capacity: { forecast: 40, actual: 60 }, marginalCost: 20 }
  - { id: ghost, kind: generator, capacity: 20, marginalCost: 100, strategy: { file: sells-ahead-only.ts } }
  - { id: gas, kind: generator, capacity: 100, marginalCost: 101 }
  - { id: town, kind: retailer, demand: 100 }
