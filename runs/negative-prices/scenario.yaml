# Synthetic: a spring fortnight in which sun and wind at times leave less demand than the plants' minimum output.
# Plants that would rather pay than restart, and renewables that live on a subsidy, then take the price below zero.
# docs/calibration.md explains the `plant` strategy, and how to fit it to real prices.

description: Plants that avoid restarts, supported renewables and a pumped store. Synthetic
start: 2026-04-06
days: 14
timeZone: Europe/Berlin
currency: EUR

agents:
  - id: wind
    kind: generator
    technology: wind
    capacity: 900
    # The list repeats every 31 hours, so that the wind meets each time of day.
    availability:
      [0.42, 0.49, 0.56, 0.63, 0.68, 0.73, 0.76, 0.78, 0.78, 0.77, 0.74, 0.7,
       0.65, 0.59, 0.53, 0.46, 0.38, 0.31, 0.25, 0.19, 0.14, 0.1, 0.07, 0.06,
       0.06, 0.08, 0.11, 0.16, 0.21, 0.28, 0.35]
    strategy: { name: plant, support: 45 }

  - id: solar
    kind: generator
    technology: solar
    capacity: 700
    availability: [0, 0, 0, 0, 0, 0, 0, 0.1, 0.3, 0.5, 0.65, 0.75, 0.8, 0.8, 0.75, 0.65, 0.5, 0.3, 0.1, 0, 0, 0, 0, 0]
    strategy: { name: plant, support: 70 }

  - id: lignite
    kind: generator
    technology: lignite
    capacity: 500
    minOutput: 250
    marginalCost: 30
    strategy: { name: plant, restartDiscount: 90, markup: 10, unavailable: 0.1 }

  - id: coal
    kind: generator
    technology: coal
    capacity: 400
    minOutput: 150
    marginalCost: 45
    strategy: { name: plant, restartDiscount: 60, markup: 15, unavailable: 0.1, idle: 0.3, recallPrice: 150 }

  - id: gas
    kind: generator
    technology: gas
    capacity: 700
    minOutput: 100
    marginalCost: 65
    strategy: { name: plant, restartDiscount: 20, markup: 40 }

  - id: lake
    kind: storage
    power: 80
    energy: 500
    chargeEfficiency: 0.87
    dischargeEfficiency: 0.9

  - id: demand
    kind: retailer
    demand:
      [800, 760, 740, 740, 770, 860, 1000, 1120, 1170, 1180, 1180, 1180,
       1160, 1130, 1110, 1100, 1120, 1190, 1250, 1250, 1180, 1080, 970, 870]
