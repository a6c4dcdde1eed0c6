# The outside market takes any amount at its price, so the generator cannot move the price, and its best offer is its
# cost: 100 MW in every hour, for 791,000 (run b). Finding that out may cost a little.
start: 2026-01-05
days: 14
agents:
  - {
      id: outside,
      kind: grid,
      price: [30, 28, 27, 27, 28, 32, 40, 50, 55, 52, 48, 45, 43, 42, 43, 47, 55, 65, 68, 60, 50, 42, 36, 32],
    }
  - { id: small, kind: generator, capacity: 100, marginalCost: 20, strategy: supply-function }
  - id: city
    kind: retailer
    demand:
      [
        130,
        128,
        127,
        127,
        128,
        132,
        140,
        150,
        155,
        152,
        148,
        145,
        143,
        142,
        143,
        147,
        155,
        165,
        168,
        160,
        150,
        142,
        136,
        132,
      ]
