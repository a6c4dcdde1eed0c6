// Small markets that draw on all features at once.
import { join } from 'node:path';
import fc from 'fast-check';
import { networks } from './networks.js';

const int = (min, max) => fc.integer({ min, max });
const oneOf = fc.constantFrom;
const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
/** Present in so many cases of ten. */
const inTen = (times, arbitrary) => weighted([10 - times, fc.constant(undefined)], [times, arbitrary]);
const list = (arbitrary, minLength, maxLength) => fc.array(arbitrary, { minLength, maxLength, size: 'max' });
const kind = (name, keys) => fc.record({ kind: fc.constant(name), ...keys });
const merged = (...parts) => fc.tuple(...parts).map((all) => Object.assign({}, ...all));
const shape = (values) => weighted([1, values], [3, list(values, 2, 6)]);
const varying = (values, sd) =>
  weighted([3, shape(values)], [2, fc.record({ forecast: shape(values), error: fc.constant({ sd }) })]);
const tens = (min, max) => int(min, max).map((n) => 10 * n);

export const plain = (value) => JSON.parse(JSON.stringify(value));

const colderStarts = [
  { hoursOff: 2, cost: 2500 },
  { hoursOff: 6.5, cost: 4000 },
];

const switching = fc.record({
  minOutput: oneOf(undefined, 10, 20, 30),
  startCost: oneOf(undefined, 200, 2000),
  noLoadCost: oneOf(undefined, undefined, 50),
  minUpHours: oneOf(undefined, 1, 3, 30),
  minDownHours: oneOf(undefined, 1, 4),
  fastStart: oneOf(undefined, true, false),
});

const terms = merged(
  switching,
  weighted(
    [5, fc.constant({})],
    [1, fc.constant({ mustRun: true })],
    [
      4,
      fc.record({
        colderStarts: oneOf(undefined, colderStarts),
        startLimit: oneOf(undefined, 30, 50),
        stopLimit: oneOf(undefined, 30, 50),
      }),
    ],
  ),
);

/** It replaces a plant's terms and ramps. */
const mustTake = fc.record({
  mustRun: fc.constant(true),
  mustTake: shape(tens(0, 6)),
  ...Object.fromEntries(['rampUp', 'rampDown', 'startLimit', 'stopLimit'].map((key) => [key, fc.constant(undefined)])),
});

const initial = fc.record({ initialOutput: oneOf(0, 30, 40), initialHours: oneOf(undefined, 1) });

const support = merged(
  fc.record({ price: tens(1, 7), negativeHours: oneOf(undefined, 'unpaid', 2) }),
  fc.oneof(
    fc.record({ type: oneOf('feed-in-tariff', 'premium', 'sliding-premium', 'cfd') }),
    fc.record({
      type: oneOf('sliding-premium', 'cfd'),
      period: oneOf('day', 'month', 'year'),
      reference: oneOf(undefined, 'baseload'),
    }),
  ),
);

const plant = merged(
  kind('generator', {
    capacity: weighted([4, tens(4, 12)], [1, varying(tens(0, 12), 15)]),
    availability: inTen(1, varying(oneOf(0, 0.5, 1, 1), 0.2)),
    outages: inTen(2, fc.constant({ rate: 0.15, meanHours: 3 })),
    marginalCost: weighted([8, tens(-1, 8)], [1, varying(tens(1, 8), 10)]),
    quadraticCost: inTen(1, fc.constant(0.2)),
    blocks: inTen(1, fc.constant([{ upTo: 25 }, { price: 15 }])),
    rampUp: inTen(5, tens(1, 6)),
    rampDown: inTen(4, tens(1, 6)),
    reserve: inTen(5, oneOf(false, true, { price: 5 }, { price: 2, capacity: 10 })),
    technology: oneOf(undefined, 'wind'),
    support: inTen(3, support),
    strategy: inTen(
      3,
      oneOf(
        { name: 'markup', factor: 1.3 },
        {
          name: 'plant',
          offsetShare: -0.1,
          markupShare: 0.3,
          restartShare: 1,
          opportunity: 0.2,
          strike: 60,
          peakMarkup: 0.5,
          troughDiscount: 2,
        },
        { name: 'block', from: 8, to: 14, power: 20 },
        { name: 'block', from: 0, to: 6, price: 25 },
        { name: 'block', from: 6, to: 12, power: 30, minShare: 0.4, children: [{ from: 8, to: 18, power: 10 }] },
        {
          name: 'block',
          to: 8,
          alternatives: [
            { from: 4.5, to: 20, minShare: 0.5 },
            { from: 16, power: 30 },
          ],
        },
        'mean-variance',
        { name: 'roth-erev', withheld: [0, 0.3] },
        'q-learning',
        'best-response',
      ),
    ),
  }),
  inTen(6, terms),
  inTen(1, mustTake),
  inTen(5, initial),
);

const reserve = inTen(6, oneOf(true, true, { price: 3 }, { price: 1, capacity: 4 }));

const store = kind('storage', {
  reserve,
  power: oneOf(0.01, 10, 30),
  chargePower: inTen(2, oneOf(5, 40)),
  energy: oneOf(1, 20, 90),
  chargeEfficiency: oneOf(undefined, 0.9, 0.5),
  dischargeEfficiency: oneOf(undefined, 0.8),
  initialSoc: oneOf(undefined, 0.5, 1),
  priceForecast: inTen(6, list(tens(0, 9), 2, 6)),
});

const town = kind('retailer', {
  demand: varying(tens(2, 16), 10),
  slope: inTen(2, oneOf(0.1, 0.01)),
  reserve,
  strategy: inTen(2, oneOf('mean-variance', { name: 'roth-erev', withheld: [0.3] })),
}).map((one) => (one.slope ? one : { ...one, reserve: undefined }));

const OPTIONS = { name: 'stochastic', design: 'options', strike: 20, dayAheadPrice: 40 };
const BELIEFS = {
  informationState: { beta: [2, 2] },
  wind: { intercept: 0, slope: 20, laplaceScale: 0.05 },
  realTimePrice: { intercept: 70, slope: -30 },
};

/** An LSE with an aggregator, which trade load reduction by auction or through options. */
const responders = fc
  .tuple(
    kind('lse', { load: varying(tens(1, 6), 10), wind: inTen(5, varying(tens(0, 3), 10)), tariff: oneOf(0, 10) }),
    kind('aggregator', {
      capacity: varying(oneOf(5, 20, 40), 6),
      disutility: fc.constant({ linear: 5, quadratic: 0.5 }),
    }),
    fc.boolean(),
  )
  .map(([lse, aggregator, options]) =>
    options
      ? [
          { ...lse, strategy: { ...OPTIONS, beliefs: BELIEFS } },
          { ...aggregator, strategy: 'options' },
        ]
      : [lse, aggregator],
  );

const grid = kind('grid', {
  price: varying(tens(-2, 9), 15),
  importLimit: tens(0, 4),
  exportLimit: tens(0, 4),
  priceRange: inTen(4, oneOf(0.5, 1)),
  fuelPrice: inTen(2, varying(tens(1, 3), 5)),
  demandEffect: inTen(2, fc.constant(1)),
});

const deferrable = kind('alce', {
  reserve,
  fixed: varying(int(0, 20), 3),
  shiftable: fc.constant([{ window: [20, 6], power: 10, hours: 3 }]),
  adjustable: fc.constant([{ window: [8, 16], maxPower: 8, energy: 30 }]),
});

const CARS = { count: 50, capacity: 0.5, chargePower: 0.2, dischargePower: 0.2, arrivalSoc: 0.3, desiredSoc: 0.8 };
const fleet = kind('aev', { reserve, vehicles: oneOf([8, 18], [19, 7]).map((parked) => [{ ...CARS, parked }]) });

const product = (name, direction) =>
  fc.record({
    name: fc.constant(name),
    direction: fc.constant(direction),
    requirement: shape(oneOf(5, 15, 30)),
    minutes: oneOf(undefined, 10, 30, 60, 120),
    shortagePrice: oneOf(undefined, 30),
    sustainHours: oneOf(undefined, undefined, 0.25, 1, 3),
    nonSpinning: direction === 'up' ? inTen(name === 'spin' ? 2 : 7, fc.constant(true)) : fc.constant(undefined),
  });

/** `spin` stands in for `backup`, which asks no more than it in any way. */
function standingIn([spin, backup, ...others]) {
  if (!spin || !backup) return [spin, backup, ...others];
  const { minutes, sustainHours } = spin;
  const lesser = { ...backup, minutes: minutes && 2 * minutes, sustainHours: sustainHours && sustainHours / 2 };
  return [{ ...spin, standsInFor: 'backup', nonSpinning: spin.nonSpinning && backup.nonSpinning }, lesser, ...others];
}

const iso = kind('iso', {
  reserveShare: inTen(4, oneOf(0.1, 0.3)),
  reserveCalls: inTen(2, fc.constant({ states: [0, 0.5, 1] })),
  calledEnergy: inTen(2, fc.constant('prepaid')),
  reserves: inTen(
    5,
    fc
      .tuple(
        inTen(7, product('spin', 'up')),
        inTen(5, product('backup', 'up')),
        inTen(5, product('footroom', 'down')),
        fc.boolean(),
      )
      .map((drawn) => (drawn[3] ? standingIn(drawn) : drawn).slice(0, 3).filter(Boolean)),
  ),
});

const rule = oneOf('uniform', 'pay-as-bid');
const market = fc.record({
  priceFloor: fc.constant(-100),
  priceCap: fc.constant(1000),
  commitment: inTen(
    6,
    oneOf(
      true,
      { lookAheadHours: 0 },
      { lookAheadHours: 8 },
      { method: 'thorough', lookAheadHours: 6, fullLookAhead: true, horizonDays: 2 },
    ),
  ),
  intermediateEnergy: inTen(3, fc.constant(true)),
  dayAheadMinutes: inTen(3, oneOf(60, 60, 240)),
  imbalance: inTen(3, fc.constant('dual')),
  pricing: inTen(
    4,
    fc.oneof(
      fc.constant('pay-as-bid'),
      fc.record({ dayAhead: rule, intermediate: rule, realTime: rule, reserve: rule, demandResponse: rule }),
    ),
  ),
});

const hedge = fc.record({
  type: oneOf('cfd', 'call', 'put'),
  index: oneOf('day-ahead', 'real-time'),
  quantity: fc.oneof(shape(int(0, 10)), fc.record({ outputOf: oneOf('plant-0'), share: oneOf(0.5, 1) })),
  hours: oneOf(undefined, 'peak', 'off-peak', { from: 21.5, until: 2.5 }),
  from: inTen(2, oneOf('2026-01-06', '2026-03-30')),
  until: inTen(2, oneOf('2026-03-30', '2026-10-24')),
  strike: tens(2, 5),
  premium: int(0, 3),
});

/** It owns `plant-0`, and some of the others. */
const firm = fc.record({
  owns: fc.subarray(['plant-1', 'plant-2', 'store', 'town', 'city', 'flex', 'works', 'fleet']),
  strategy: oneOf(
    undefined,
    'cost',
    'best-response',
    'supply-function',
    { name: 'q-learning', withheld: [0, 0.3] },
    { name: 'quantity', power: [20, 70, 500] },
    { name: 'slope', slope: 0.5 },
  ),
});

/** The agents `plant-0` and `town` are always there. An agent's twin is `<id>-twin`. */
export const mixedMarkets = fc
  .record({
    // The clock changes on the second of these.
    start: oneOf('2026-01-05', '2026-03-29', '2026-10-24'),
    days: oneOf(1, 1, 2),
    stepMinutes: oneOf(60, 60, 60, 60, 30, 15),
    seed: int(1, 1e6),
    market,
    network: inTen(4, merged(networks, fc.record({ ties: inTen(3, fc.constant('nearest')) }))),
    places: list(int(0, 59), 16, 16),
    plants: list(plant, 1, 4),
    others: fc.record({
      town,
      store: inTen(4, store),
      outside: inTen(2, grid),
      works: inTen(1, deferrable),
      fleet: inTen(1, fleet),
    }),
    responders: inTen(3, responders),
    twin: inTen(4, oneOf('plant-0', 'plant-0', 'store')),
    iso,
    hedge: inTen(3, hedge),
    firm: inTen(4, firm),
    zones: inTen(5, weighted([1, fc.constant([])], [1, list(oneOf('north', 'south', undefined), 6, 6)])),
  })
  .map(({ places, plants, others, responders: [city, flex] = [], twin, iso, hedge, firm, zones, ...rest }) => {
    const nodes = rest.network?.nodes;
    if (nodes && zones) {
      rest.market = { ...rest.market, congestion: 'redispatch' };
      rest.network = { ...rest.network, nodes: nodes.map((id, i) => ({ id, zone: zones[i] })) };
    }
    const named = { ...Object.fromEntries(plants.map((one, i) => [`plant-${i}`, one])), ...others, city, flex };
    const agents = Object.entries(named)
      .filter(([, agent]) => agent)
      .map(([id, agent], i) => ({ id, ...agent, node: nodes?.[places[i] % nodes.length] }))
      .map((agent) => (firm && ['plant-0', ...firm.owns].includes(agent.id) ? { ...agent, owner: 'north' } : agent))
      .flatMap((agent) => (agent.id === twin ? [agent, { ...agent, id: `${twin}-twin` }] : [agent]));
    const contracts = hedge && [{ ...hedge, seller: 'plant-0', buyer: 'town' }];
    // One offer for a firm needs a plant that sells at the market price.
    const offers = agents.some(
      ({ kind, owner, support }) => owner && kind === 'generator' && (!support || support.type === 'premium'),
    );
    const firms = offers ? firm.strategy && [{ id: 'north', strategy: firm.strategy }] : undefined;
    return plain({ timeZone: 'Europe/Berlin', ...rest, firms, agents: [...agents, { id: 'iso', ...iso }], contracts });
  });

/** The scenario with each agent changed, or left out where `change` gives nothing. */
export const withAgents = (scenario, change) =>
  plain({ ...scenario, agents: scenario.agents.flatMap((agent) => change(agent) ?? []) });

/** The market's first day, with nothing uncertain. */
function withRightForecasts(scenario) {
  const certain = (key, value) => (key === 'outages' || value?.states ? undefined : (value?.forecast ?? value));
  return { ...JSON.parse(JSON.stringify(scenario, certain)), days: 1 };
}

/** Loads that can wait are left out: what is shed of them comes back later, so that two runs no longer have the same load. */
const truthful = (scenario) =>
  withAgents({ ...scenario, firms: undefined }, (agent) =>
    ['alce', 'aev'].includes(agent.kind) ? undefined : { ...agent, strategy: undefined },
  );

/** Adds agents at one node. */
function joined(scenario, place, ...agents) {
  const nodes = scenario.network?.nodes.map((node) => node.id ?? node);
  const added = agents.map((agent) => ({ ...agent, node: nodes?.[place % nodes.length] }));
  return plain({ ...scenario, agents: [...scenario.agents, ...added] });
}

export const certainMarkets = mixedMarkets.map(withRightForecasts).map(truthful);

/** With one more plant or store, `extra`. */
export const enlargedMarkets = fc
  .tuple(mixedMarkets, fc.oneof(plant, store), int(0, 59))
  .map(([scenario, extra, place]) => truthful(withRightForecasts(joined(scenario, place, { id: 'extra', ...extra }))));

export function hostileStrategy(financial, settings) {
  return { file: join(import.meta.dirname, financial ? 'hostile-financial.mjs' : 'hostile.mjs'), settings };
}

const block = fc.record({
  hours: oneOf([0, 4], [3, 4], [8, 20]),
  power: oneOf(-1e4, -10, 1, 20, 1e4),
  price: oneOf(-100, 0, 35, 60, 1000),
  minShare: oneOf(undefined, undefined, 0.01, 0.5),
  link: oneOf(undefined, 'parent', 'group'),
});

const wildStrategy = fc
  .tuple(inTen(3, fc.constant(true)), fc.record({ wild: oneOf(0.2, 1), blocks: inTen(2, list(block, 1, 2)) }))
  .map(([financial, settings]) => hostileStrategy(financial, settings));

const wildFirm = { id: 'north', strategy: { file: join(import.meta.dirname, 'hostile-firm.mjs') } };

/** Some agents, and any firm, make random orders of any size, at every stage. */
export const wildMarkets = fc.tuple(mixedMarkets, list(inTen(4, wildStrategy), 16, 16)).map(([scenario, strategies]) =>
  withAgents({ ...scenario, firms: scenario.firms && [wildFirm] }, (agent) => {
    // An LSE that buys options is refused without an aggregator that sells them.
    const stays = agent.kind === 'iso' || agent.strategy === 'options';
    const strategy = stays ? undefined : strategies[scenario.agents.indexOf(agent)];
    return { ...agent, strategy: strategy ?? agent.strategy };
  }),
);

const smallPlant = merged(
  kind('generator', {
    capacity: fc.constant(5),
    availability: oneOf(undefined, undefined, 0, [1, 1, 0, 0.5]),
    marginalCost: tens(0, 8),
    rampUp: oneOf(undefined, 2),
    rampDown: oneOf(undefined, 2),
    initialOutput: oneOf(undefined, 0, 5),
  }),
  inTen(
    5,
    fc.record({ minOutput: oneOf(0, 3), startCost: oneOf(0, 100), minUpHours: oneOf(0, 6), fastStart: fc.boolean() }),
  ),
);

/** A small agent, `rogue`, beside a grid without limits, `wide`, whose known prices it cannot move. */
export const priceTakerMarkets = fc
  .tuple(
    mixedMarkets,
    weighted([4, smallPlant], [2, store], [1, deferrable], [1, kind('retailer', { demand: shape(int(0, 5)) })]),
    list(tens(-1, 9), 1, 6),
    int(0, 59),
  )
  .map(([scenario, rogue, price, place]) => {
    // Under pay-as-bid even an honest buyer pays less than the marginal price, so only a plant has a benchmark there.
    const market = { ...scenario.market, pricing: rogue.kind === 'generator' ? scenario.market.pricing : undefined };
    const added = [
      { id: 'rogue', ...rogue },
      { id: 'wide', kind: 'grid', price },
    ];
    return withRightForecasts(joined({ ...scenario, market }, place, ...added));
  });

/** A `rogue` that has nothing, in a market with all its surprises. */
export const emptyHandedMarkets = fc
  .tuple(
    mixedMarkets,
    oneOf(
      { kind: 'generator', capacity: 0, startCost: 100 },
      { kind: 'generator', capacity: 0, support: { type: 'feed-in-tariff', price: 90 } },
      { kind: 'generator', capacity: 0, support: { type: 'cfd', price: 90, period: 'day', reference: 'baseload' } },
      { kind: 'storage', power: 0, energy: 0 },
      { kind: 'storage', power: 0, energy: 50, initialSoc: 0.5, reserve: true },
      { kind: 'alce', reserve: true },
      { kind: 'retailer', demand: 0 },
      { kind: 'lse', load: 0 },
      { kind: 'aggregator', capacity: 0 },
    ),
    int(0, 59),
  )
  .map(([scenario, rogue, place]) => joined({ ...scenario, days: 1 }, place, { id: 'rogue', ...rogue }));

const curve = fc.oneof(
  oneOf(null, []),
  fc
    .tuple(fc.oneof(oneOf(-100, 1000), int(-11, 91), tens(-1, 9)), oneOf(-1e4, -5, 2, 5, 1e4))
    .map(([price, power]) => [price, Math.min(0, power), price, Math.max(0, power)]),
);
const curves = weighted([2, list(curve, 1, 1)], [1, list(curve, 2, 6)]);

/** The choices that make up a hostile strategy, among which the search for profit moves. */
export const plays = fc.record({
  financial: fc.boolean(),
  'day-ahead': curves,
  intermediate: curves,
  'real-time': curves,
  other: curves,
  blocks: weighted([3, fc.constant([])], [1, list(block, 1, 3)]),
});
