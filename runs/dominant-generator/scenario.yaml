# Synthetic: every figure here is made up. `powerpit solve supply-function` gives the expected profit per hour.
# Try --set contracts.0.quantity=0.
format: 1
description: A synthetic dominant generator offers its best supply function, given the call that it has sold
start: '2026-01-05'
days: 60
market: { priceFloor: 0, priceCap: 300 }

agents:
  - id: dominant
    kind: generator
    capacity: 900
    quadraticCost: 0.01
    blocks: [{ upTo: 400, price: 15 }, { price: 25 }]
    strategy:
      name: supply-function
      # The model has one auction, whose demand is unknown to the generator.
      firstStage: real-time
      residualDemand: { constant: 1000, linear: -10 }
      shock: { normal: { mean: 0, sd: 150 } }
  - { id: rivals, kind: generator, capacity: 2400, quadraticCost: 0.0625 }
  - id: city
    kind: retailer
    tariff: 80
    slope: 2
    demand: { forecast: 1000, error: { sd: 150, correlationHours: 0 } }

contracts:
  - { type: call, seller: dominant, buyer: city, quantity: 250, strike: 55, index: real-time }
