# Synthetic data. Cheap plants in the west serve a city in the east until the lines into it are full. The harbour plant
# is then the only one that can serve the rest below the cost of the city's old turbine, and it marks its offer up.
#
# See what that earns it:
#   npx powerpit compare five-bus --agent harbour --strategy cost --strategy '{ name: markup, factor: 1.8 }' --seeds 3
# The gain goes when the lines are strong enough. Add this to the same command:
#   --set network.lines.ridge-city.limit=900 --set network.lines.mill-port.limit=900
description: A generator behind a congested line profits from marking up (synthetic data)
start: 2026-01-05
days: 7

network:
  nodes: [lake, ridge, mill, city, port]
  lines:
    - { id: lake-ridge, from: lake, to: ridge, reactance: 0.02, limit: 600 }
    - { id: lake-mill, from: lake, to: mill, reactance: 0.03, limit: 600 }
    - { id: ridge-mill, from: ridge, to: mill, reactance: 0.04, limit: 300 }
    - { id: ridge-city, from: ridge, to: city, reactance: 0.05, limit: 200 }
    - { id: mill-port, from: mill, to: port, reactance: 0.05, limit: 250 }
    - { id: port-city, from: port, to: city, reactance: 0.01, limit: 500 }

agents:
  - { id: dam, kind: generator, node: lake, capacity: 300, marginalCost: 12 }
  - { id: wind, kind: generator, node: ridge, capacity: 150, availability: { forecast: 0.4, error: { sd: 0.12 } } }
  - { id: coal, kind: generator, node: mill, capacity: 250, marginalCost: 28 }
  - { id: gas, kind: generator, node: ridge, capacity: 400, marginalCost: 48 }
  - {
      id: harbour,
      kind: generator,
      node: port,
      capacity: 320,
      marginalCost: 42,
      strategy: { name: markup, factor: 1.8 },
    }
  - { id: turbine, kind: generator, node: city, capacity: 250, marginalCost: 110 }
  - { id: works, kind: retailer, node: mill, demand: 120, tariff: 45 }
  - id: homes
    kind: retailer
    node: city
    tariff: 80
    demand:
      # prettier-ignore
      forecast: [330, 310, 300, 300, 310, 350, 440, 520, 550, 540, 530, 520,
                 510, 500, 500, 520, 560, 600, 610, 580, 530, 470, 410, 360]
      error: { sd: 0.02, relative: true }

contracts:
  # Indexed to the city's price, so that it hedges the congestion too.
  - { type: cfd, seller: dam, buyer: homes, quantity: 100, strike: 60, node: city }
