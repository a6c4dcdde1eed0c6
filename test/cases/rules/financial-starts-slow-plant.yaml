# Coal is off, sells nothing a day ahead, and real time may not start it. Unforeseen demand at 10:00 must then be met by oil, as
# it is when coal offers at cost (run b): a strategy cannot change what a plant can do. Where the demand is foreseen (run c),
# coal does run.
start: 2026-01-05
market: { commitment: true }
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 20 }
  - id: coal
    kind: generator
    capacity: 60
    marginalCost: 40
    minOutput: 20
    startCost: 500
    minUpHours: 8
    minDownHours: 8
    fastStart: false
    initialOutput: 0
    strategy: mean-variance
  - { id: oil, kind: generator, capacity: 100, marginalCost: 300 }
  - id: town
    kind: retailer
    demand:
      {
        forecast: 90,
        actual: [90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 140, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90, 90],
      }
