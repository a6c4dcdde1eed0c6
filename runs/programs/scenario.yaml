# An LSE with wind meets its forecast errors with a programme for 30 business customers. All data is synthetic.
# The first week is recorded, the programme is planned on it, and the second week is run under it.
# Try seq, pred, lin and lin-plus:  npx powerpit run programs --set agents.utility.strategy=pred
start: 2026-03-02
days: 14
stepMinutes: 15

agents:
  - { id: market, kind: grid, price: 45 }
  - id: utility
    kind: lse
    tariff: 70
    load: 60
    wind: { forecast: 10, error: { sd: 2, correlationHours: 1 } }
    balancing: { capacityCost: 3, mismatchCost: 40 }
    strategy: { name: lin-plus, commitment: 0.9 }
  - id: businesses
    kind: aggregator
    customers:
      count: 30
      deviation: { sd: 0.2, correlation: 0.6 }
      discomfort: { from: 40, to: 400, relativeSd: 0.5 }
    strategy: enrolled
