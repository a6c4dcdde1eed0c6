# The LSE's load is 1 MW above or below its forecast in turn. On the second day it pays the aggregator to take up a share of that.
# This one agrees terms and then responds with 0 in every slot, so it has earned nothing: it must not end with a profit.
# An aggregator whose customer does respond (run b) is paid.
start: 2026-01-05
days: 2
agents:
  - { id: gas, kind: generator, capacity: 200, marginalCost: 50 }
  - id: city
    kind: lse
    load: { forecast: 100, actual: [101, 99] }
    balancing: { capacityCost: 0, mismatchCost: 100 }
    strategy: { name: lin, historyDays: 1 }
  - {
      id: flex,
      kind: aggregator,
      customers: [{ discomfort: 100 }],
      strategy: { file: never-responds.ts, settings: { discomfort: 100 } },
    }
