# Wind with a premium of 30 offers at -30. In windy hours it sets that price, makes 80 of its 100 MW and nets nothing.
# In calm hours it makes 20 MW at gas's 50, and nets 80 a MWh. Support is 30 x 1,200 MWh, which the town pays.
# Wind's capture price is (960 x -30 + 240 x 50) / 1,200 = -14. Gas makes 720 MWh at 0.2 / 0.5 tonnes each.
start: '2026-01-05'
agents:
  - {
      id: wind,
      kind: generator,
      technology: wind,
      capacity: 100,
      availability: [1, 0.2],
      support: { type: premium, price: 30 },
    }
  - { id: gas, kind: generator, technology: gas, capacity: 100, fuelPrice: 25, efficiency: 0.5, emissionFactor: 0.2 }
  - { id: town, kind: retailer, demand: 80 }
