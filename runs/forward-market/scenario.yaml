# Synthetic: every figure here is made up. `powerpit solve forward-equilibrium` gives the same prices and positions.
# Try --set agents.north.slope=6.
format: 1
description: Synthetic risk-averse generators and retailers trade forward energy and reserve
start: '2026-01-05'
days: 14

agents:
  - id: operator
    kind: iso
    reserveShare: &share 0.07
    reserveCalls: { states: &calls [0, 0, 0.1, 0.5] }
    calledEnergy: prepaid

  # quadraticCost is the model's fuelCost / (2 × size). The model has no limit on output, so capacity is ample.
  - id: large
    kind: generator
    capacity: 1500
    quadraticCost: 0.03
    strategy: &seller
      name: mean-variance
      beliefs: equilibrium
      riskAversion: 0.002
      reserveShare: *share
      reserveCalls: *calls
  - { id: medium, kind: generator, capacity: 900, quadraticCost: 0.05, strategy: *seller }
  - { id: small, kind: generator, capacity: 600, quadraticCost: 0.075, strategy: *seller }

  # With one stream, both retailers are in the same state.
  - id: north
    kind: retailer
    tariff: 40
    slope: 2
    demand: { states: &north [520, 560, 600, 640, 700, 900], stream: weather }
    strategy: { name: mean-variance, beliefs: equilibrium, riskAversion: 0.004, demandStates: *north }
  - id: south
    kind: retailer
    tariff: 36
    slope: 0.5
    demand: { states: &south [100, 80, 150, 130, 180, 260], stream: weather }
    forwardDemand: 300
    forwardSlope: 1
    strategy: { name: mean-variance, beliefs: equilibrium, riskAversion: 0.004, demandStates: *south }
