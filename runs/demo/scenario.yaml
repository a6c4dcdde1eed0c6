# A synthetic week: every figure here is made up, and describes no real system.
format: 1
description: A synthetic week in which every kind of agent trades
start: '2026-01-05'
days: 7
timeZone: America/New_York
market: { priceFloor: -500, priceCap: 3000, intermediateEnergy: true }

agents:
  - { id: operator, kind: iso, reserveShare: 0.07, contingencySize: 20 }

  - { id: nuclear, kind: generator, technology: nuclear, capacity: 260, marginalCost: 9, reserve: false }
  - id: coal
    kind: generator
    technology: coal
    capacity: 240
    marginalCost: 24
    emissionFactor: 0.34
    efficiency: 0.38
    quadraticCost: 0.03
    rampUp: 100
    rampDown: 100
    outages: { rate: 0.05, meanHours: 8 }
    reserve: { capacity: 30, price: 3 }
    strategy: supply-function
  - id: gas
    kind: generator
    technology: gas
    capacity: 300
    fuelPrice: 22
    carbonPrice: 20
    emissionFactor: 0.2
    efficiency: 0.56
    quadraticCost: 0.04
    reserve: { capacity: 60, price: 4 }
    strategy: mean-variance
  - id: peaker
    kind: generator
    technology: gas turbine
    capacity: 380
    marginalCost: 88
    emissionFactor: 0.2
    efficiency: 0.35
    quadraticCost: 0.15
    reserve: { capacity: 60, price: 6 }
    strategy: { name: markup, factor: 1.15 }
  - id: wind
    kind: generator
    technology: wind
    capacity: 240
    availability: { forecast: 0.38, error: { sd: 0.12 } }
  - id: solar
    kind: generator
    technology: solar
    capacity: 200
    availability:
      forecast: [0, 0, 0, 0, 0, 0, 0, 0.05, 0.2, 0.4, 0.55, 0.65, 0.65, 0.55, 0.4, 0.2, 0.05, 0, 0, 0, 0, 0, 0, 0]
      error: { sd: 0.15, relative: true }
  - { id: battery, kind: storage, technology: battery, power: 20, energy: 60, chargeEfficiency: 0.88, cycleCost: 4 }

  - id: city
    kind: retailer
    tariff: 85
    slope: 0.1
    strategy: mean-variance
    demand:
      forecast: [400, 380, 370, 370, 390, 440, 530, 610, 640, 630, 620, 610,
                 600, 600, 610, 650, 720, 790, 780, 720, 640, 560, 490, 430]
      error: { sd: 0.025, relative: true }
  - id: valley
    kind: lse
    tariff: 70
    load: [140, 130, 130, 130, 140, 160, 190, 210, 210, 200, 200, 200,
           200, 200, 200, 210, 240, 260, 260, 240, 220, 190, 170, 150]
    wind: { forecast: 45, error: { sd: 15 } }
    strategy: stochastic
  - { id: flex, kind: aggregator, capacity: 25, disutility: { linear: 10, quadratic: 0.6 }, strategy: options }
  - id: campus
    kind: alce
    strategy: { name: bargain, option: { type: plain, window: [16, 19], quantity: 5, strike: 60 } }
    fixed: { forecast: 12, error: { sd: 0.4 } }
    shiftable:
      - { window: [6, 20], power: 3, hours: 4 }
      - { window: [20, 6], power: 2, hours: 3, uninterruptible: true }
    adjustable:
      - { window: [9, 22], minPower: 1, maxPower: 4, energy: 14 }
  - id: garages
    kind: aev
    strategy: bargain
    tariff: 80
    overchargePenalty: 50
    underchargePenalty: 50
    vehicles:
      - count: 600
        parked: [8, 19]
        capacity: 0.06
        chargePower: 0.011
        dischargePower: 0.011
        arrivalSoc: 0.5
        desiredSoc: 0.7
        requiredSoc: 0.6
        minSoc: 0.1
        maxSoc: 0.9
      - { count: 400, parked: [18, 7], capacity: 0.06, chargePower: 0.007, arrivalSoc: 0.4, desiredSoc: 0.8 }

contracts:
  - { type: cfd, seller: nuclear, buyer: city, quantity: 200, strike: 58, index: day-ahead }
  - { type: call, seller: peaker, buyer: valley, quantity: 60, strike: 95, premium: 3, index: real-time }
