# Two generators with marginal cost 10 + 0.1 q face demand D - 5 p in one auction. In the linear supply function
# equilibrium (Klemperer and Meyer; Green) each offers q = B (p - 10), where B = (1 - 0.1 B)(5 + B), so B = 5 and
# p = (D + 100) / 15. With a mean D of 536 that is 42.4. Offers at cost give 29.4, and Cournot 51.7.
# Told that residual demand (run b), the strategy plays it. Left to learn, it should get near it in four weeks.
start: 2026-01-05
days: 35
agents:
  - {
      id: east,
      kind: generator,
      capacity: 1000,
      marginalCost: 10,
      quadraticCost: 0.05,
      strategy: { name: supply-function, firstStage: real-time },
    }
  - {
      id: west,
      kind: generator,
      capacity: 1000,
      marginalCost: 10,
      quadraticCost: 0.05,
      strategy: { name: supply-function, firstStage: real-time },
    }
  - id: city
    kind: retailer
    slope: 5
    demand:
      forecast:
        [
          400,
          380,
          370,
          370,
          380,
          420,
          500,
          600,
          650,
          620,
          580,
          550,
          530,
          520,
          530,
          570,
          650,
          750,
          780,
          700,
          600,
          520,
          460,
          420,
        ]
      error: { sd: 5 }
