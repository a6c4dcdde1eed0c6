# Synthetic: a winter week whose gas price, wind and cold differ from seed to seed, and are known a day ahead.
# docs/how-to/ asks what a purchase agreement is worth to `farm`, and how much `retailer` should hedge.

description: A wind farm and a retailer under uncertain gas prices, wind and demand. Synthetic
start: 2026-01-05
days: 7
currency: EUR

agents:
  # The farm shares its weather with all other wind, so it makes most when the price is low.
  - id: farm
    kind: generator
    technology: wind
    capacity: 50
    availability: &wind
      forecast: 0.35
      error: { sd: 0.18, correlationHours: 12, revealed: day-ahead, stream: wind }
  - { id: other-wind, kind: generator, technology: wind, capacity: 600, availability: *wind }

  - { id: nuclear, kind: generator, technology: nuclear, capacity: 300, marginalCost: 10 }

  - id: new-gas
    kind: generator
    technology: gas
    owner: utility
    capacity: 350
    efficiency: 0.58
    fuelPrice: &gas
      forecast: 35
      error: { sd: 9, correlationHours: 1000, stream: gas }
  - { id: old-gas, kind: generator, technology: gas, owner: utility, capacity: 250, efficiency: 0.42, fuelPrice: *gas }
  - { id: peaker, kind: generator, technology: gas, capacity: 800, efficiency: 0.28, fuelPrice: *gas }

  # Its customers pay a fixed tariff. They use most in the cold, when everybody does and the price is high.
  - id: retailer
    kind: retailer
    tariff: 95
    demand:
      forecast: [80, 76, 74, 74, 76, 86, 100, 112, 116, 114, 112, 110, 108, 106, 106, 108, 114, 124, 126, 118, 106, 96, 82, 76]
      error: &cold { sd: 0.08, relative: true, correlationHours: 72, revealed: day-ahead, stream: cold }
  - id: other-load
    kind: retailer
    tariff: 95
    demand:
      forecast:
        [640, 608, 592, 592, 608, 688, 800, 896, 928, 912, 896, 880,
         864, 848, 848, 864, 912, 992, 1008, 944, 848, 768, 656, 608]
      error: *cold
