# Unforeseen demand starts the peaker at 05:00, on an offer of 50. It must then run 30 MW for 15 more hours, in which the price
# is 20. Its costs are 1,000 + (40 + 15 x 30) x 50 = 25,500 and the market pays 2,000 + 9,000, so 14,500 make it whole (run b).
# Raising its offer once it can no longer be stopped changes nothing that it does, and must not raise its pay.
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 20 }
  - id: peaker
    kind: generator
    capacity: 50
    marginalCost: 50
    minOutput: 30
    startCost: 1000
    minUpHours: 16
    fastStart: true
    initialOutput: 0
    strategy: { file: dear-once-started.ts }
  - id: town
    kind: retailer
    demand:
      {
        forecast: 90,
        actual: [90, 90, 90, 90, 90, 140, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90],
      }
