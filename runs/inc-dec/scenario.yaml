# Synthetic data. North and south are one zone, but the line between them carries only 80 MW. The old coal plant in the
# north costs 44 and offers 11. It sells 50 MW at the zone's price of 30, knowing that the line cannot take them. The ISO
# orders it down, and it pays back its offer: 50 x (30 - 11) = 950 an hour, without ever running.
#
# See what consumers pay for that:
#   npx powerpit compare inc-dec --agent coal --strategy cost --strategy '{ name: markup, factor: 0.25 }' --seeds 2
# The gain goes under nodal prices. Add this to the same command:
#   --set market.congestion=nodal
description: A plant is paid for not producing, in the inc-dec game of a zonal market (synthetic data)
start: 2026-01-05
days: 2
market: { congestion: redispatch }

network:
  nodes: [north, south]
  lines: [{ from: north, to: south, reactance: 0.1, limit: 80 }]

agents:
  - { id: hydro, kind: generator, technology: hydro, node: north, capacity: 120, marginalCost: 10 }
  - { id: coal, kind: generator, technology: coal, node: north, capacity: 50, marginalCost: 44, strategy: { name: markup, factor: 0.25 } }
  - { id: gas, kind: generator, technology: gas, node: south, capacity: 100, marginalCost: 30 }
  - { id: peaker, kind: generator, technology: gas turbine, node: south, capacity: 100, marginalCost: 60 }
  - id: city
    kind: retailer
    node: south
    tariff: 60
    # prettier-ignore
    demand: [180, 180, 180, 180, 180, 180, 200, 200, 200, 200, 200, 200,
             200, 200, 200, 200, 200, 210, 210, 210, 210, 200, 180, 180]
