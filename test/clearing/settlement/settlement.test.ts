import { describe, expect, test } from 'vitest';
import { between, expectNear, hours, outcomeOf, plant, town } from '../../support/cases.js';

const at = (stages, change) => ({
  order: (view) => (view.product === 'energy' && stages.includes(view.stage) ? change(view) : view.truthful),
});
const priced =
  (price) =>
  ({ own }) => [price, 0, price, own.available];
const scaled =
  (share) =>
  ({ truthful }) =>
    truthful.map((value, i) => (i % 2 ? value * share : value));

describe('pay-as-bid', () => {
  const plants = [plant('coal', 60, 20), plant('gas', 200, 50)];

  test.each(['pay-as-bid', { dayAhead: 'pay-as-bid' }])(
    'buying at the mean and selling back earns nothing: %j',
    async (pricing) => {
      const market = { market: { pricing }, agents: [...plants, town(50), { ...town(50), id: 'other' }] };
      const run = await outcomeOf(market, { strategies: { town: at(['day-ahead'], scaled(2)) } });
      expectNear([run.profit('town'), run.profit('other'), run.profit('iso')], [-24 * 50 * 32, -24 * 50 * 32, 0]);
    },
  );

  test('output that cannot be turned down is not paid whatever it asks', async () => {
    const coal = plant('coal', 100, 20, { mustRun: true, minOutput: 40 });
    const market = { market: { pricing: 'pay-as-bid' }, agents: [coal, plants[1], town(100)] };
    const run = await outcomeOf(market, { strategies: { coal: { order: priced(2900) } } });
    expectNear(run.profit('coal', 'market'), 24 * 40 * 50);
  });

  test('such output still gets its cost where that is above the margin', async () => {
    const oil = plant('oil', 100, 80, { mustRun: true, minOutput: 40 });
    expectNear(
      (await outcomeOf({ market: { pricing: 'pay-as-bid' }, agents: [oil, plants[1], town(100)] })).profit('oil'),
      0,
    );
  });
});

describe('make-whole', () => {
  const peaker = (more) => plant('peaker', 50, 50, { minOutput: 30, startCost: 1000, initialOutput: 0, ...more });
  const market = (more, demand = hours(80, { 10: 110 })) => ({
    market: { commitment: true },
    agents: [plant('base', 100, 20), peaker(more), town(demand)],
  });

  test('covers no more than the true cost of a plant that is needed at any price', async () => {
    const run = await outcomeOf(market(), { strategies: { peaker: { order: priced(2900) } } });
    expectNear([run.paid('peaker', 'make-whole'), run.profit('peaker')], [1000 + 30 * (50 - 20), 0]);
  });

  test('covers no more than the low offer that won the award', async () => {
    const run = await outcomeOf(market(), { strategies: { peaker: at(['day-ahead'], priced(30)) } });
    expectNear(run.paid('peaker', 'make-whole'), 1000 + 30 * (30 - 20));
  });

  test('does not grow through an outage', async () => {
    const demand = hours(80, { 10: 110, 11: 160 });
    const oil = plant('oil', 100, 90);
    const both = (more) => ({ ...market(more, demand), agents: [...market(more, demand).agents, oil] });
    const whole = await outcomeOf(both({ startCost: 1500 }));
    const tripped = await outcomeOf(
      both({ startCost: 1500, availability: { forecast: 1, actual: hours(1, { 11: 0 }) } }),
    );
    expect(tripped.paid('peaker', 'make-whole')).toBeLessThanOrEqual(whole.paid('peaker', 'make-whole') + 1e-6);
  });

  test('covers a plant that the ISO ramps ahead of a load that never comes', async () => {
    const steam = plant('steam', 150, 50, { rampUp: 20, initialOutput: 0 });
    const agents = [plant('hydro', 100, 10), steam, town({ forecast: hours(100, { 12: 140 }), actual: 100 })];
    const run = await outcomeOf(
      { market: { commitment: true }, agents },
      { strategies: { town: at(['day-ahead'], () => []) } },
    );
    expectNear(
      [run.powers('steam')[11], run.paid('steam', 'make-whole'), run.profit('steam')],
      [20, 20 * (50 - 10), 0],
    );
  });

  test('does not pay a block’s start on top of its price', async () => {
    const mill = plant('mill', 50, 30, {
      minOutput: 50,
      startCost: 1200,
      initialOutput: 0,
      strategy: { name: 'block', from: 8, to: 20, price: 25 },
    });
    const agents = [plant('gas', 200, 26), mill, town(100)];
    const run = await outcomeOf({ market: { commitment: true }, agents });
    expectNear(run.sold('mill'), between(8, 20, 50));
    expectNear(run.paid('mill', 'make-whole'), 0);
  });
});

describe('reserve', () => {
  const iso = (product) => ({
    id: 'iso',
    kind: 'iso',
    reserves: [{ name: 'spin', requirement: 20, shortagePrice: 100, ...product }],
  });
  const holder = plant('coal', 100, 20, { reserve: { price: 5 } });

  test('is not run as energy because its holder offers at the floor', async () => {
    const agents = [holder, plant('gas', 100, 50, { reserve: false }), town(150), iso()];
    expectNear(
      (await outcomeOf({ agents }, { strategies: { coal: at(['real-time'], priced(-500)) } })).powers('coal'),
      80,
    );
  });

  test('downwards is not given up because its holder offers at the cap', async () => {
    const agents = [holder, plant('wind', 100, 0, { reserve: false }), town(80), iso({ direction: 'down' })];
    expectNear(
      (await outcomeOf({ agents }, { strategies: { coal: at(['real-time'], priced(3000)) } })).powers('coal'),
      20,
    );
  });

  test('shares its stated capacity between products', async () => {
    const products = ['spin', 'backup'].map((name) => ({ name, requirement: 20 }));
    const run = await outcomeOf({
      agents: [{ ...holder, reserve: { capacity: 30 } }, town(10), { id: 'iso', kind: 'iso', reserves: products }],
    });
    expectNear(run.sold('coal', 'spin')[0] + run.sold('coal', 'backup')[0], 30);
  });

  test('that takes longer than a step shares the ramp over all its minutes', async () => {
    // Rising by 10 of its 15 MW a quarter hour leaves 5 in each of the product's two.
    const gas = plant('gas', 1000, 20, { rampUp: 60, initialOutput: 0 });
    const rising = Array.from({ length: 96 }, (_, i) => 10 * (i + 1));
    const run = await outcomeOf({ stepMinutes: 15, agents: [gas, town(rising), iso({ minutes: 30 })] });
    expectNear(run.sold('gas', 'spin').slice(0, 90), 10);
  });
});

describe('a wider market', () => {
  const grid = (more) => ({ id: 'outside', kind: 'grid', price: { forecast: 50, actual: 40 }, ...more });

  test.each([{}, { exportLimit: 0 }, { importLimit: 0 }])(
    'quotes its price with nothing to trade: %j',
    async (limits) => {
      const run = await outcomeOf({ agents: [grid(limits), town(0)] });
      expectNear(run.prices('day-ahead'), 50);
      expectNear(run.prices('real-time'), 40);
    },
  );

  test('quotes it in its own region only', async () => {
    const network = { nodes: ['a', 'b', 'isle'], lines: [{ from: 'a', to: 'b', reactance: 1 }] };
    const run = await outcomeOf({ network, agents: [grid({ node: 'a' }), plant('diesel', 5, 300, { node: 'isle' })] });
    expect([0, 1, 2].map((node) => run.prices('day-ahead', 'energy', node)[0])).toEqual([50, 50, NaN]);
    expect(run.summary.prices[0]).toMatchObject({ intervals: 24, mean: 50 });
  });

  test.each(['day-ahead', 'intermediate'])('cannot be used by a buyer for an unlimited %s position', async (stage) => {
    const market = { market: { intermediateEnergy: true, positionLimit: 2 }, agents: [grid(), town(10)] };
    const run = await outcomeOf(market, { strategies: { town: at([stage], scaled(1e4)) } });
    expectNear(run.powers('town', stage), -20);
  });
});
