# What a learning retailer withholds a day ahead, it buys in real time: no strategy can stop its customers from consuming. The town
# withholds 30% of 140 MW, and base has 200, so it buys 98 a day ahead and 140 in real time, and nothing is shed.
start: 2026-01-05
agents:
  - { id: base, kind: generator, capacity: 200, marginalCost: 20 }
  - { id: town, kind: retailer, demand: 140, strategy: { name: roth-erev, markups: [0], withheld: [0.3] } }
