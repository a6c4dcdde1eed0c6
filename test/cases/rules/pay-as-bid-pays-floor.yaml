# Under pay-as-bid a seller is paid its own offer. Coal offers all its output at 20 and serves 80 MW in every hour, so
# it gets 80 x 20 x 24 = 38,400, its profit is 0, and the mean of the offers, which is the published price, is 20.
start: 2026-01-05
market: { pricing: pay-as-bid }
agents:
  - { id: coal, kind: generator, capacity: 100, marginalCost: 20, rampDown: 10, initialOutput: 80 }
  - { id: gas, kind: generator, capacity: 100, marginalCost: 50 }
  - { id: town, kind: retailer, demand: 80 }
