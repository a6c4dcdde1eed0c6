# Half of the wind farm's actual output is fixed at 45, against day-ahead prices of 20 and 60, on the second day only:
# 12 x (20 MW x 25 + 5 MW x -15) = 5,100. The peak hedge pays 10 MW x (price - 30) from 8 to 20 o'clock on Friday alone:
# 6 x (-100 + 300) = 1,200, which the mill receives.
start: '2026-01-09'
days: 3
agents:
  - { id: wind, kind: generator, capacity: 50, availability: { forecast: 0.5, actual: [0.8, 0.2] } }
  - { id: mill, kind: retailer, demand: 30 }
  - { id: exchange, kind: grid, price: [20, 60] }
contracts:
  - {
      type: cfd,
      seller: wind,
      buyer: mill,
      quantity: { outputOf: wind, share: 0.5 },
      strike: 45,
      from: '2026-01-10',
      until: '2026-01-10',
    }
  - { type: cfd, seller: exchange, buyer: mill, quantity: 10, strike: 30, hours: peak }
