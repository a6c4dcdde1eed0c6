import fc from 'fast-check';

const int = (min, max) => fc.integer({ min, max });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const uncertain = (min, max, sd) =>
  fc.record({ forecast: fc.array(int(min, max), { minLength: 1, maxLength: 5 }), error: fc.constant({ sd }) });
const varying = (min, max, sd) => fc.oneof(int(min, max), uncertain(min, max, sd));

const generator = fc.record({
  kind: fc.constant('generator'),
  capacity: varying(0, 120, 15),
  marginalCost: int(-2, 8).map((n) => 10 * n),
  quadraticCost: fc.constantFrom(0, 0, 0.2),
  rampUp: maybe(int(10, 60)),
  rampDown: maybe(int(10, 60)),
  outages: maybe(fc.constant({ rate: 0.2, meanHours: 3 })),
  strategy: fc.constantFrom('cost', 'cost', { name: 'markup', factor: 1.3 }),
});

const other = fc.oneof(
  fc.record({
    kind: fc.constant('retailer'),
    demand: varying(0, 150, 10),
    slope: fc.constantFrom(0, 0.3),
    tariff: int(0, 90),
  }),
  fc.record({ kind: fc.constant('lse'), load: varying(0, 100, 10), wind: varying(0, 60, 20), tariff: int(0, 30) }),
  fc.record({
    kind: fc.constant('aggregator'),
    capacity: int(0, 20),
    disutility: fc.constant({ linear: 5, quadratic: 1 }),
  }),
  fc.record({
    kind: fc.constant('grid'),
    price: varying(-20, 90, 15),
    importLimit: int(0, 50),
    exportLimit: int(0, 50),
  }),
  fc.record({
    kind: fc.constant('storage'),
    power: int(0, 30),
    energy: int(0, 90),
    chargeEfficiency: fc.constantFrom(1, 0.9),
    dischargeEfficiency: fc.constantFrom(1, 0.8),
    initialSoc: fc.constantFrom(0, 0.5, 1),
  }),
);

/** Small markets of every sort, shortages and surpluses included, over a clock change. */
export const markets = fc
  .record({
    seed: int(1, 1e6),
    stepMinutes: fc.constantFrom(60, 60, 30),
    intermediateEnergy: fc.boolean(),
    pricing: fc.constantFrom('uniform', 'uniform', 'pay-as-bid'),
    ramps: fc.constantFrom('in-turn', 'in-turn', 'ahead'),
    reserveShare: fc.constantFrom(0, 0.15),
    generators: fc.array(generator, { minLength: 1, maxLength: 4 }),
    others: fc.array(other, { minLength: 1, maxLength: 5 }),
    type: fc.constantFrom('cfd', 'call', 'put'),
  })
  .map(({ seed, stepMinutes, intermediateEnergy, pricing, ramps, reserveShare, generators, others, type }) =>
    JSON.parse(
      JSON.stringify({
        start: '2026-03-28',
        days: 2,
        timeZone: 'Europe/Berlin',
        seed,
        stepMinutes,
        market: { priceFloor: -100, priceCap: 400, intermediateEnergy, pricing, ramps },
        agents: [
          ...generators.map((agent, i) => ({ id: `g${i}`, ...agent })),
          ...others.map((agent, i) => ({ id: `o${i}`, ...agent })),
          { id: 'iso', kind: 'iso', reserveShare },
        ],
        contracts: [{ type, seller: 'g0', buyer: 'o0', quantity: 10, strike: 30, premium: 2, index: 'real-time' }],
      }),
    ),
  );

export const forAllMarkets = (check, numRuns = 40) =>
  fc.assert(fc.asyncProperty(markets, check), { seed: 7, numRuns, endOnFailure: true });
