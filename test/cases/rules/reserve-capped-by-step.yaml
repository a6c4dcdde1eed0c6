# A plant can hold what it can ramp in the product's minutes. Gas ramps 60 MW an hour, so in 30 minutes it can add 30 MW,
# whatever the length of an interval. It is idle and asks nothing, so it holds all 30 MW and the reserve costs 0.
start: 2026-01-05
stepMinutes: 15
agents:
  - { id: base, kind: generator, capacity: 100, marginalCost: 20, reserve: false }
  - { id: gas, kind: generator, capacity: 100, marginalCost: 50, rampUp: 60, initialOutput: 0 }
  - { id: town, kind: retailer, demand: 80 }
  - { id: iso, kind: iso, reserves: [{ name: spin, requirement: 30, minutes: 30 }] }
