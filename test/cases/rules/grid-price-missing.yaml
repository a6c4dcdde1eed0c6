# A grid buys and sells any amount at 50, so the price is 50 in every hour, whether or not anyone here trades. The CfD pays
# 10 x (50 - 30) x 24 = 4,800.
start: 2026-01-05
agents:
  - { id: outside, kind: grid, price: 50 }
  - { id: shop, kind: retailer, demand: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5] }
contracts:
  - { type: cfd, seller: outside, buyer: shop, quantity: 10, strike: 30 }
