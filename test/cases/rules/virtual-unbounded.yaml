# A financial position may go beyond a plant's physics, but not without limit. This plant has 10 MW, half of them available, in a
# market with 90 MW of load. Whatever the default limit is, it is below 1,000 MW, ten times all of that together, where the
# spread of 50 - 40 would earn 240,000 a day. A position of its own size (run b) still clears.
start: 2026-01-05
agents:
  - { id: outside, kind: grid, price: { forecast: 50, actual: 40 } }
  - {
      id: tiny,
      kind: generator,
      capacity: 10,
      availability: 0.5,
      strategy: { file: sells-short.ts, settings: { power: 500000 } },
    }
  - { id: town, kind: retailer, demand: 90 }
