# Synthetic: every figure here is made up. runs/dominant-generator simulates the same market.
model: supply-function
description: A synthetic dominant generator with two units, which has sold a call
priceCap: 300
capacity: 900
# Customers take 2 MW less, and the rivals offer 8 MW more, for each unit of price.
residualDemand: { constant: 1000, linear: -10 }
shock: { normal: { mean: 0, sd: 150 } }
cost:
  - { upTo: 400, linear: 15, quadratic: 0.01 }
  - { linear: 25, quadratic: 0.01 }
contracts:
  - { type: call, quantity: 250, strike: 55 }
prices: [30, 40, 50, 54, 55, 60, 70, 80]
