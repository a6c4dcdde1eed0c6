# The gas price wanders around 25, and its errors last for weeks. Gas sets the price, at twice the fuel's. A plant that
# paid 35 for its fuel last night does not offer today as if it cost 25: the day-ahead price should follow the fuel.
start: 2026-01-05
days: 28
agents:
  - {
      id: gas,
      kind: generator,
      capacity: 200,
      efficiency: 0.5,
      fuelPrice: { forecast: 25, error: { sd: 8, correlationHours: 500 } },
    }
  - { id: bank, kind: generator, capacity: 0 }
  - { id: city, kind: retailer, demand: 100, tariff: 60 }
contracts:
  - { type: cfd, seller: bank, buyer: city, quantity: 100, strike: 50, index: day-ahead }
