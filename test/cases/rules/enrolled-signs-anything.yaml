# The LSE proposes a contract under which the aggregator pays it 1,000,000 and gets nothing. Refusing costs the aggregator
# nothing, so its profit cannot be below 0. It still joins a real programme (run b), and is paid there.
start: 2026-01-05
days: 2
agents:
  - { id: gas, kind: generator, capacity: 200, marginalCost: 50 }
  - id: city
    kind: lse
    load: { forecast: 100, actual: [101, 99] }
    balancing: { capacityCost: 0, mismatchCost: 100 }
    strategy: { file: proposes-bad-terms.ts, settings: { premium: -1000000 } }
  - { id: flex, kind: aggregator, customers: [{ discomfort: 100 }], strategy: enrolled }
