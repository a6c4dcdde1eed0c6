# The paper's study on synthetic prices and loads: it prints neither, nor the vehicles' power.
model: option-bargaining
description: Five load entities buy a 1 MWh option from 200 vehicles, on synthetic prices
alcePower: 0.8
option: { type: plain, window: [15, 18], quantity: 1, strike: 30 }

priceScenarios:
  count: 100
  mean: [22, 21, 20, 19, 19, 21, 23, 25, 27, 29, 32, 35, 38, 42, 46, 52, 60, 56, 46, 40, 36, 32, 27, 24]
  sd: [2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5, 6, 7, 9, 12, 15, 13, 9, 6, 5, 4, 3, 2]

# 40% of the load is fixed, 30% shiftable and 30% adjustable.
alce:
  # prettier-ignore
  fixed: [2.9, 2.8, 2.7, 2.7, 2.7, 2.8, 3.0, 3.3, 3.5, 3.7, 3.9, 4.1,
          4.2, 4.3, 4.4, 4.5, 4.5, 4.5, 4.4, 4.2, 4.0, 3.8, 3.4, 3.1]
  shiftable:
    - { window: [3, 11], power: 3.3, hours: 4 }
    - { window: [5, 14], power: 3.3, hours: 4 }
    - { window: [7, 14], power: 3.3, hours: 4 }
    - { window: [12, 21], power: 3.3, hours: 4 }
    - { window: [10, 17], power: 3.3, hours: 4 }
  adjustable:
    - { window: [3, 11], minPower: 1.5, maxPower: 4, energy: 13.2 }
    - { window: [5, 14], minPower: 1.5, maxPower: 4, energy: 13.2 }
    - { window: [7, 14], minPower: 1.5, maxPower: 4, energy: 13.2 }
    - { window: [12, 21], minPower: 1.5, maxPower: 4, energy: 13.2 }
    - { window: [10, 17], minPower: 1.5, maxPower: 4, energy: 13.2 }

aev:
  tariff: 80
  overchargePenalty: 50
  underchargePenalty: 50
  vehicles:
    - count: 200
      parked: [8, 18]
      capacity: 0.03
      chargePower: 0.007
      dischargePower: 0.007
      arrivalSoc: 0.5
      desiredSoc: 0.7
      requiredSoc: 0.6
      minSoc: 0.1
      maxSoc: 0.9
