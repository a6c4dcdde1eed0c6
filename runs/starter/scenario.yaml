# A small synthetic market to change and grow. Power is in MW, and prices are per MWh.
format: 1
start: '2026-01-05'
days: 7
timeZone: UTC # or a name such as Europe/Berlin
stepMinutes: 60 # 5, 15, 30 or 60
seed: 1 # the same seed gives the same weather

agents:
  # A forecast with an error model: the actual wind is drawn around it.
  - id: wind
    kind: generator
    capacity: 60
    availability: { forecast: 0.4, error: { sd: 0.15 } }

  - { id: coal, kind: generator, capacity: 70, marginalCost: 25 }
  - { id: peaker, kind: generator, capacity: 100, marginalCost: 90 }

  # This plant bids by the strategy in the file beside this one. Try `strategy: cost` too.
  - id: gas
    kind: generator
    capacity: 60
    marginalCost: 45
    strategy: { file: ./strategy.ts }

  # A list gives a value for each interval, and repeats. A file works too: { file: load.csv, column: MW }
  - id: city
    kind: retailer
    tariff: 80
    demand:
      [80, 75, 75, 75, 80, 95, 115, 130, 130, 125, 120, 120, 120, 120, 125, 135, 150, 160, 155, 140, 125, 110, 95, 85]

contracts:
  - { type: cfd, seller: coal, buyer: city, quantity: 40, strike: 50 }
