# Six loads each need 50 MWh a night. The price is 10 + 0.3 x load, and the plant has 200 MW. Run as soon as their
# windows open they pay 62 per MWh. Spread evenly from 23:00 to 08:00 they would pay 50, and at best 49.2.
start: 2026-01-05
days: 14
agents:
  - { id: plant, kind: generator, capacity: 200, marginalCost: 10, quadraticCost: 0.15 }
  - id: city
    kind: retailer
    demand:
      [
        100,
        96,
        92,
        90,
        92,
        96,
        105,
        120,
        130,
        135,
        135,
        135,
        135,
        135,
        135,
        140,
        150,
        160,
        160,
        150,
        140,
        125,
        115,
        105,
      ]
  - { id: l1, kind: alce, strategy: cheapest, adjustable: [{ window: [18, 8], maxPower: 25, energy: 50 }] }
  - { id: l2, kind: alce, strategy: cheapest, adjustable: [{ window: [19, 8], maxPower: 25, energy: 50 }] }
  - { id: l3, kind: alce, strategy: cheapest, adjustable: [{ window: [20, 8], maxPower: 25, energy: 50 }] }
  - { id: l4, kind: alce, strategy: cheapest, adjustable: [{ window: [21, 8], maxPower: 25, energy: 50 }] }
  - { id: l5, kind: alce, strategy: cheapest, adjustable: [{ window: [22, 8], maxPower: 25, energy: 50 }] }
  - { id: l6, kind: alce, strategy: cheapest, adjustable: [{ window: [23, 8], maxPower: 25, energy: 50 }] }
