# The LSE buys 60 MW a day ahead, and cannot sell a surplus. Before each hour it learns that its wind is 70 MW, which leaves
# 30 MW to spill, or 10 MW, which leaves it 30 MW short. A reduction saves nothing in the first case, and 80 less the
# tariff of 20 in the second. So it should buy 20 MW when short and none otherwise, and be no worse off than without.
start: 2026-01-05
days: 4
agents:
  - { id: outside, kind: grid, price: 80 }
  - {
      id: utility,
      kind: lse,
      load: 100,
      tariff: 20,
      sellsSurplus: false,
      wind: { forecast: 40, intermediate: [70, 10], actual: [70, 10] },
    }
  - { id: flex, kind: aggregator, capacity: 30, disutility: { linear: 10, quadratic: 1.25 } }
