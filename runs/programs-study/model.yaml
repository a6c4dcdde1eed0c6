# The study of "Harnessing flexible and reliable demand response under customer uncertainties", at its size:
# 300 customers, and a month of five-minute slots to plan on, then another to score on.
# The costs are the paper's, in kW and dollars per slot. The loads and the wind are synthetic.
model: demand-response-programs
slots: 17280
planningSlots: 8640

mismatchCost: 0.00069444 # 0.1 / 12²
capacityCost: 0.0011574 # $10 per kW and month of 8,640 slots
# $0.01, 0.1, 1, 3, 10 and 50 per kW and month
capacityCosts: [0.0000011574, 0.000011574, 0.00011574, 0.00034722, 0.0011574, 0.005787]
commitment: 0.8
commitments: [0.7, 0.8, 0.9, 0.95, 1]

renewableDeviation: { sd: 20, correlation: 0.98 } # of 100 kW of wind
customers:
  count: 300
  deviation: { sd: 0.6, correlation: 0.8 }
  # The paper's bounds, 1 / 12² to 10 / 12². It gives no spread: this is one at which its gap of 10% holds.
  discomfort: { from: 0.0069444, to: 0.069444, relativeSd: 0.15, distribution: bounded-normal }
