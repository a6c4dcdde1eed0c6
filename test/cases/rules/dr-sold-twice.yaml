# The aggregator has 10 MW of load reduction. It sells an option on them, which the LSE calls in real time, and it also offers
# in the auction. However they are sold, 10 MW can be reduced: 240 MWh in the day, and gas must produce 90 MW of the 100 MW load.
start: 2026-01-05
agents:
  - { id: gas, kind: generator, capacity: 200, marginalCost: 100 }
  - { id: city, kind: lse, load: 100, tariff: 30, strategy: { file: calls-options.ts } }
  - { id: flex, kind: aggregator, capacity: 10, disutility: { linear: 10 }, strategy: options }
