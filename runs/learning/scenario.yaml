# Synthetic. Demand cannot be met without the large plant, which learns what that is worth.
format: 1
description: A synthetic market in which a pivotal generator and its rivals learn
start: '2026-01-05'
days: 180

agents:
  - id: large
    kind: generator
    capacity: 200
    marginalCost: 40
    strategy: { name: q-learning, withheld: [0, 0.25] }
  - { id: small-1, kind: generator, capacity: 30, marginalCost: 40, strategy: roth-erev }
  - { id: small-2, kind: generator, capacity: 30, marginalCost: 40, strategy: roth-erev }
  - { id: peaker, kind: generator, capacity: 100, marginalCost: 120 }
  - { id: city, kind: retailer, tariff: 90, demand: { actual: 170, error: { sd: 12, correlationHours: 24 } } }
