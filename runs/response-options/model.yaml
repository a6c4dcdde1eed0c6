# The case study of Muthirayan, Kalathil, Li, Poolla and Varaiya, "Selling demand response using options".
# Its distributions are synthetic: the paper does not print them, so they are fitted to its figures.
model: demand-response-options
load: 3
dayAheadPrice: 26.76
informationState: { beta: [0.836, 2.108] }
wind: { intercept: 0.5, slope: 2, laplaceScale: 0.055 }
realTimePrice: { intercept: 31.71, slope: -3.71 }
disutility: { linear: 15, quadratic: 15 }
strike: 22.6
states: [0.1, 0.3, 0.5, 0.7]
