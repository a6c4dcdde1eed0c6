# Synthetic: every figure here is made up. runs/forward-market simulates the same market.
model: forward-equilibrium
description: A synthetic market of three generators and two retailers, one of which settles some demand forward
fuelCost: 30
generators:
  - { id: large, size: 500 }
  - { id: medium, size: 300 }
  - { id: small, size: 200 }
retailers:
  - { id: north, tariff: 40, slope: 2, demand: [520, 560, 600, 640, 700, 900] }
  - { id: south, tariff: 36, slope: 0.5, demand: [100, 80, 150, 130, 180, 260], forwardDemand: 300, forwardSlope: 1 }
riskAversion: { generators: 0.002, retailers: 0.004 }
reserveShare: 0.07
reserveCalls: [0, 0, 0.1, 0.5]
