import { describe, expect, it } from 'vitest';
import { solve } from '../../../src/index.js';
import { sum } from '../../../src/math/statistics.js';
import { createSimulation } from '../../../src/simulation/simulation.js';
import { cars, day } from '../../support/fleets.js';
import { lacksPublicData } from '../../support/needs.js';
import { load, play } from '../../support/runs.js';

const plain = { type: 'plain', window: [15, 18], quantity: 1, strike: 30 };
const swing = { type: 'swing', window: [15, 18], perHour: [0.25, 0.75], total: [0.5, 1], strike: 30 };
const peak = day(20, { 15: 50, 16: 100, 17: 40 });

const town = (id, option = plain) => ({
  id,
  kind: 'alce',
  fixed: 3,
  strategy: { name: 'bargain', alcePower: 0.25, option },
});
const fleet = (id, rest = {}) => ({ id, kind: 'aev', strategy: 'bargain', vehicles: [cars], ...rest });
const market = (agents, price = peak, rest = {}) => ({
  days: 2,
  agents: [{ id: 'grid', kind: 'grid', price }, ...agents],
  ...rest,
});
const taken = (run, index = 1) => run.days[index].exercises.map(({ interval, power }) => [interval, power]);

describe.each([
  ['plain', plain, 100 - 20],
  ['swing', swing, 0.75 * 100 + 0.25 * 50 - 20],
])('a %s option at certain prices', (_, option, surplus) => {
  it.each([60, 15, 5])('earns each side what the model says, at %i-minute steps', async (stepMinutes) => {
    const price = peak.flatMap((value) => new Array(60 / stepMinutes).fill(value));
    const run = await play(market([town('town', option), fleet('fleet')], price, { stepMinutes }));
    const model = await solve({
      model: 'option-bargaining',
      alcePower: 0.25,
      option,
      priceScenarios: [peak],
      alce: { fixed: 3 },
      aev: { vehicles: [cars] },
    });
    expect(run.days.map(({ signed }) => signed.map(({ premium }) => premium))).toEqual([
      [],
      [expect.closeTo(model.premium)],
    ]);
    expect(run.summary.agents.town.profit + 2 * 3 * sum(peak)).toBeCloseTo(0.25 * surplus);
    expect(run.summary.agents.fleet).toMatchObject({
      profit: expect.closeTo(0.75 * surplus),
      metrics: { deliveredEnergy: expect.closeTo(1), failedDelivery: 0, vehiclesShort: 0 },
    });
  });
});

it.each([
  ['2026-03-28', 23],
  ['2026-10-24', 25],
])('keeps its window by the clock on the day after %s', async (start, hours) => {
  const price = [...peak, ...new Array(hours - 9).fill(20), ...peak.slice(15)];
  const run = await play(market([town('town'), fleet('fleet')], price, { start, timeZone: 'Europe/Berlin' }));
  expect(taken(run).map(([interval]) => run.days[1].day.clock[interval])).toEqual([16]);
  expect(run.summary.agents.fleet.profit).toBeCloseTo(60);
});

it('makes no deal without a surplus', async () => {
  const run = await play(market([town('town'), fleet('fleet', { wearCost: 81 })]));
  expect(run.days[1].signed).toEqual([]);
});

it.each([
  ['real-time energy is paid as bid', [town('town'), fleet('fleet')], { market: { pricing: 'pay-as-bid' } }],
  ['it has no `fixed` load', [{ ...town('town'), fixed: 0 }, fleet('fleet')], {}],
  ['no AEV has that strategy', [town('town'), fleet('fleet', { strategy: 'cheapest' })], {}],
])('makes no deal, and says so, if %s', async (reason, agents, rest) => {
  const run = await play(market(agents, peak, rest));
  expect([run.days[1].signed, run.summary.warnings]).toEqual([[], [expect.stringContaining(reason)]]);
});

it('counts the cost of congestion between the two, and expects calls by the prices at the buyer', async () => {
  const run = await play({
    days: 2,
    network: { nodes: ['a', 'b'], lines: [{ from: 'a', to: 'b', reactance: 0.1, limit: 0.001 }] },
    agents: [
      { id: 'near', kind: 'grid', node: 'a', price: peak },
      { id: 'far', kind: 'grid', node: 'b', price: day(20, { 15: 25, 16: 40, 17: 45 }) },
      { ...town('town'), node: 'a' },
      // It can spare nothing that it has not stored beforehand.
      fleet('fleet', { node: 'b', vehicles: [{ ...cars, minSoc: 0.5 }] }),
    ],
  });
  // The town calls at 16:00, when the fleet earns 40 for what cost it 20.
  expect(run.summary.agents.fleet).toMatchObject({ profit: expect.closeTo(0.75 * 20), metrics: { failedDelivery: 0 } });
  expect(run.summary.agents.town.contracts).toBeCloseTo(0.25 * 20);
});

it('delivers under a site limit from vehicles that have yet to get their required charge', async () => {
  // Nine hours at the limit leave room for the 5 MWh that they need and the 0.5 that they deliver.
  const vehicles = [{ ...cars, arrivalSoc: 0.3, desiredSoc: 0.8 }];
  const option = { ...plain, window: [10, 11], quantity: 0.5 };
  const run = await play(
    market([town('town', option), fleet('fleet', { sitePower: 0.7, vehicles })], day(20, { 10: 100 })),
  );
  expect(run.summary.agents.fleet).toMatchObject({
    profit: expect.closeTo(-2 * 5 * 20 + 0.75 * 0.5 * 80),
    metrics: { deliveredEnergy: expect.closeTo(0.5), failedDelivery: 0, vehiclesShort: 0 },
  });
});

it('does not sell the hour in which it must recharge for another option', async () => {
  // It holds 0.5 MWh to spare. So 1 MWh at 16:00 takes a recharge at 17:00, which rules out any delivery then.
  const towns = [town('a', { ...plain, window: [16, 17] }), town('b', { ...plain, window: [17, 18] })];
  const price = [day(20, { 16: 100 }), day(20, { 17: 100 }), day(20, { 16: 100, 17: 100 })].flat();
  const run = await play(
    market([...towns, fleet('fleet', { vehicles: [{ ...cars, maxSoc: 0.55 }] })], price, { days: 3 }),
  );
  expect(run.days[2].signed).toMatchObject([{ buyer: 'a', energy: 1 }]);
  expect(run.summary.agents.fleet.metrics.failedDelivery).toBe(0);
});

it('tells the other side nothing but terms and its gain', async () => {
  const simulation = await createSimulation(await load(market([town('town'), fleet('fleet')])));
  const bodies = [];
  simulation.traffic.subscribe((line) =>
    JSON.stringify(line, (_, value) => (value?.type === 'letter' && bodies.push(value.body), value)),
  );
  while (!simulation.finished) await simulation.step();
  expect(bodies).toEqual([
    { window: [15, 18], strike: 30, perHour: [1, 1], total: [1, 1] },
    { quantity: 1, gain: expect.closeTo(30 - 20) },
  ]);
});

it('goes pair by pair, and promises no energy twice', async () => {
  // Each fleet can deliver 2 MWh, and each town wants 1.5.
  const towns = ['a', 'b', 'c', 'd'].map((id) => town(id, { ...plain, quantity: 1.5 }));
  const run = await play(market([...towns, fleet('x'), fleet('y')]));
  const deals = run.days[1].signed.map(({ buyer, seller, energy }) => `${buyer}${seller} ${energy.toFixed(3)}`);
  expect(deals).toEqual(['ax 1.500', 'bx 0.500', 'by 1.000', 'cy 1.000']);
  for (const id of 'xy')
    expect(run.summary.agents[id].metrics).toMatchObject({ deliveredEnergy: expect.closeTo(2), failedDelivery: 0 });
});

it.each([
  [50, 2],
  [500, 1],
])(
  'with a penalty of %i for undercharging, promises %i MWh of the 2 that it could',
  async (underchargePenalty, energy) => {
    // Half of what it can deliver in the last hour comes out of the desired charge.
    const vehicles = [{ ...cars, requiredSoc: 0.4, maxSoc: 0.6 }];
    const run = await play(
      market(
        [town('town', { type: 'plain', window: [17, 18] }), fleet('fleet', { vehicles, underchargePenalty })],
        day(20, { 17: 100 }),
      ),
    );
    expect(run.days[1].signed).toMatchObject([{ energy: expect.closeTo(energy) }]);
  },
);

it('contracts for no more than its fixed load', async () => {
  const run = await play(
    market([{ ...town('town', { type: 'plain', window: [15, 18] }), fixed: day(3, { 17: 0.4 }) }, fleet('fleet')]),
  );
  expect(taken(run)).toEqual([[16, 0.4]]);
});

describe('the stopping rule', () => {
  const withActual = (special, before = peak) =>
    play(
      market([town('town'), fleet('fleet')], {
        forecast: peak,
        actual: [...before, ...peak.map((price, hour) => special[hour] ?? price)],
      }),
    );

  it('cannot see a spike coming, even in the interval at hand', async () => {
    expect(taken(await withActual({ 15: 900 }))).toEqual([[16, 1]]);
  });

  it('acts on a price that it has seen, where surprises have been found to last', async () => {
    const lasting = peak.map((price, hour) => price + (hour < 12 ? 40 : 0));
    // 11/12 of a surprise lasts an hour, so it expects 8 in place of 100. When that hour is as usual, it takes the last.
    expect(taken(await withActual({ 15: -50 }, lasting))).toEqual([[17, 1]]);
  });
});

it('leaves a failed delivery to the seller, at the real-time price', async () => {
  // A shortage before the window keeps the fleet from storing anything to spare.
  const scenario = market([town('town'), fleet('fleet', { vehicles: [{ ...cars, parked: [15, 17] }] })]);
  scenario.agents[1].strategy.option = { ...plain, window: [16, 17] };
  scenario.agents[0].importLimit = { forecast: 100, actual: [...day(100), ...day(100, { 15: 0 })] };
  const run = await play(scenario);
  expect(run.summary.agents.fleet.metrics).toMatchObject({ deliveredEnergy: 0, failedDelivery: 1, vehiclesShort: 0 });
  expect(run.payments().filter(({ reason }) => reason === 'plain-option delivery')).toMatchObject([
    { payer: 'fleet', payee: 'town', amount: 100 },
  ]);
});

it('plans a pooled fleet nearly as well as one planned vehicle by vehicle', async () => {
  const vehicles = [
    {
      ...cars,
      count: 60,
      parked: [
        { mean: 8, sd: 1 },
        { mean: 19, sd: 1 },
      ],
      arrivalSoc: { mean: 0.3, sd: 0.1 },
    },
  ];
  const price = peak.map((value, hour) => value + Math.abs(hour - 11));
  const [pooled, exact] = await Promise.all(
    [20, 60].map(async (pools) => {
      const { agents } = (
        await play(market([town('town'), fleet('fleet', { vehicles, strategy: { name: 'bargain', pools } })], price))
      ).summary;
      expect(agents.fleet.metrics).toMatchObject({ vehiclesShort: 0, deliveredEnergy: expect.closeTo(1) });
      return agents.fleet.market;
    }),
  );
  expect(Math.abs(pooled / exact - 1)).toBeLessThan(0.03);
});

it('runs the shipped example, in which every day but the first has a deal that is kept', async () => {
  const run = await play('fleet-option', { set: { days: 4 } });
  expect(run.days.map(({ signed }) => signed.length)).toEqual([0, 1, 1, 1]);
  expect(run.summary.agents.fleet.metrics).toMatchObject({ deliveredEnergy: expect.closeTo(3), failedDelivery: 0 });
});

it.skipIf(lacksPublicData())('gains more with hindsight than without, on real prices and real charging', async () => {
  const { realStudy } = await import('../../../bench/support/real-fleet.mjs');
  const study = await realStudy(3);
  expect(study.deals).toBeGreaterThan(0);
  expect(study.vehiclesShort).toBe(study.shortWithoutOption);
  expect(study.withHindsight).toBeGreaterThan(study.withoutHindsight);
});

describe("facing a user's strategy", () => {
  const rights = { window: [15, 18], perHour: [1, 1], total: [1, 1] };

  /** Asks for an option, and proposes the least premium that the answer allows, less `short`. It never calls. */
  const asking = (request, short = 0) => ({
    order: (view) => view.truthful,
    talks: ['contracting'],
    talk({ round, mail }) {
      if (round === 0) return [{ type: 'letter', to: 'fleet', topic: 'request', body: { ...rights, ...request } }];
      const parties = { type: 'plain-option', product: 'energy', seller: 'fleet', buyer: 'town' };
      const terms = { ...parties, window: [15, 18], power: [1, 1], energy: 1, strike: request.strike };
      const offers = mail.filter(({ topic }) => topic === 'offer');
      return offers.map(({ body }) => ({ type: 'propose', terms: { ...terms, premium: -body.gain - short } }));
    },
  });
  const premiums = async (strategy) => {
    const { days } = await play(market([town('town'), fleet('fleet')]), { strategies: { town: strategy } });
    return days[1].signed.map(({ premium }) => premium);
  };

  // A MWh costs the fleet 20 to recharge.
  it('an AEV pays nothing for a call that may never come', async () => {
    expect(await premiums(asking({ strike: 30 }))).toEqual([expect.closeTo(0)]);
    expect(await premiums(asking({ strike: 30 }, 1))).toEqual([]);
  });

  it('an AEV values an option on its own prices, whatever it is told', async () => {
    const published = [{ clock: day(0).map((_, hour) => hour), dayAhead: day(-100), realTime: day(-100) }];
    expect(await premiums(asking({ strike: 5, published }))).toEqual([expect.closeTo(20 - 5)]);
  });

  it('an ALCE signs nothing that it did not ask for', async () => {
    const terms = { type: 'plain-option', product: 'energy', seller: 'fleet', buyer: 'town', window: [15, 18] };
    const posts = [
      { type: 'letter', to: 'town', topic: 'offer', body: { quantity: 1, gain: -60 } },
      { type: 'propose', terms: { ...terms, power: [1, 1], strike: 30, premium: 1 } },
    ];
    const pushy = { order: (view) => view.truthful, talks: ['contracting'], talk: ({ round }) => (round ? [] : posts) };
    const { days } = await play(market([town('town'), fleet('fleet')]), { strategies: { fleet: pushy } });
    expect(days.flatMap(({ signed }) => signed)).toEqual([]);
  });
});
