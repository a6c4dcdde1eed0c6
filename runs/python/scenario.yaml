# Synthetic. The gas plant bids through a Python script, and feels its way up to the peaker's cost.
format: 1
description: A synthetic market with a strategy in Python
start: '2026-01-05'
days: 7

agents:
  - { id: coal, kind: generator, capacity: 70, marginalCost: 25 }
  - { id: peaker, kind: generator, capacity: 100, marginalCost: 75 }
  - id: gas
    kind: generator
    capacity: 60
    marginalCost: 40
    strategy: { command: [python3, bid.py], settings: { step: 0.25 } }
  - { id: city, kind: retailer, demand: 100, tariff: 80 }
