# The nuclear plant trips for one hour on day 5, and real time reaches the cap. Nothing else changes, so forward prices
# afterwards should stay near those of run b, which has no trip; some premium for the risk is fair.
# The last claim asks that the traders still hedge, and do not just fall back on their forecast.
start: 2026-01-05
days: 12
agents:
  - id: nuclear
    kind: generator
    capacity: 400
    marginalCost: 5
    availability:
      forecast: 1
      actual: [
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1 ]
  - { id: coal, kind: generator, capacity: 300, marginalCost: 20, quadraticCost: 0.08, strategy: mean-variance }
  - { id: gas, kind: generator, capacity: 300, marginalCost: 30, quadraticCost: 0.08, strategy: mean-variance }
  - id: city
    kind: retailer
    tariff: 70
    strategy: mean-variance
    demand:
      forecast: [560, 540, 530, 530, 550, 590, 650, 700, 720, 720, 710, 700, 700, 700, 710, 730, 760, 790, 800, 770, 720, 670, 620, 580]
      error: { sd: 20 }
