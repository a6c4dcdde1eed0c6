# The aggregator expects 20 MW of load reduction and sells them, but in fact has 5. No more than 5 x 24 = 120 MWh can be reduced,
# so gas must produce at least 95 MW of the 100 MW load. With the 20 MW that it expected (run b), all 480 MWh are.
start: 2026-01-05
agents:
  - { id: gas, kind: generator, capacity: 200, marginalCost: 100 }
  - { id: city, kind: lse, load: 100, tariff: 30 }
  - { id: flex, kind: aggregator, capacity: { forecast: 20, intermediate: 20, actual: 5 }, disutility: { linear: 10 } }
