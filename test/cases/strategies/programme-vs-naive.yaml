# An LSE with no programme bears its whole mismatch, and holds capacity for it. One with a programme holds capacity for
# what is left. A programme is free to ask for no response, so it cannot leave the LSE and its customers worse off.
start: 2026-01-05
days: 14
agents:
  - { id: outside, kind: grid, price: 45 }
  - id: utility
    kind: lse
    tariff: 45
    load: 60
    wind: { forecast: 10, error: { sd: 2, correlationHours: 1 } }
    balancing: { capacityCost: 10, mismatchCost: 4 }
    strategy: lin
  - id: shops
    kind: aggregator
    strategy: enrolled
    customers: { count: 10, deviation: { sd: 0.2 }, discomfort: { from: 40, to: 120, relativeSd: 0.2 } }
