import { describe, expect, test } from 'vitest';
import { sum } from '../../../src/math/statistics.js';
import { load, play } from '../../support/runs.js';

const plant = (id, capacity, marginalCost, more = {}) => ({ id, kind: 'generator', capacity, marginalCost, ...more });
const town = (demand) => ({ id: 'town', kind: 'retailer', demand });
const iso = (...reserves) => ({ id: 'iso', kind: 'iso', reserves });
const near = (values) => values.map((value) => expect.closeTo(value, 5));

/** A value for each hour: `usual`, apart from those given. */
const hours = (usual, others = {}, length = 24) => Array.from({ length }, (_, hour) => others[hour] ?? usual);
const committed = (agents, more = {}, options = {}) => play({ market: { commitment: true }, agents, ...more }, options);
const paid = (played, reason, id) =>
  sum(
    played
      .payments()
      .filter((one) => one.reason === reason && [one.payer, one.payee].includes(id))
      .map((one) => one.amount),
  );

describe('commitment', () => {
  const base = plant('base', 100, 20);
  const peaker = (more) =>
    plant('peaker', 60, 50, { minOutput: 30, startCost: 400, noLoadCost: 100, initialOutput: 0, ...more });

  test('prices come from the fixed commitment, and consumers make the plant whole', async () => {
    const played = await committed([base, peaker(), town(hours(80, { 10: 110, 11: 140 }))]);
    expect(played.powers('peaker')).toEqual(hours(0, { 10: 30, 11: 40 }));
    expect(played.prices('day-ahead')).toEqual(hours(20, { 11: 50 }));
    const loss = 400 + 2 * 100 + 30 * (50 - 20);
    expect([paid(played, 'make-whole', 'peaker'), paid(played, 'make-whole cost', 'town')]).toEqual(near([loss, loss]));
    const { agents, totals } = played.summary;
    expect([agents.peaker.profit, agents.iso.market, agents.iso.metrics.makeWhole]).toEqual(near([0, 0, loss]));
    expect(totals.productionCost).toBeCloseTo(20 * (23 * 80 + 100) + 50 * 70 + 600);
  });

  test('a start is paid for once if it comes early, and not at all if the plant fails', async () => {
    const forecast = hours(80, { 10: 110 });
    const early = await committed([base, peaker(), town({ forecast, actual: hours(80, { 9: 110, 10: 110 }) })]);
    expect(paid(early, 'make-whole', 'peaker')).toBeCloseTo(400 + 2 * (100 + 30 * (50 - 20)));
    const failed = await committed([base, peaker({ availability: { forecast: 1, actual: 0 } }), town(forecast)]);
    expect([failed.powers('peaker', 'day-ahead')[10], paid(failed, 'make-whole', 'peaker')]).toEqual([30, 0]);
  });

  test('money is right at a quarter-hour step', async () => {
    const demand = hours(80, { 40: 110 }, 96);
    const played = await committed([base, peaker({ minUpHours: 0.5 }), town(demand)], { stepMinutes: 15 });
    expect(sum(played.powers('peaker'))).toBe(60);
    expect(paid(played, 'make-whole', 'peaker')).toBeCloseTo(400 + (100 + 30 * 30) / 2);
  });

  test('minimum times carry over midnight and from before the run', async () => {
    const late = await committed([base, peaker({ minUpHours: 30, initialOutput: 30, initialHours: 4 }), town(80)], {
      days: 2,
    });
    expect(late.powers('peaker')).toEqual([...hours(30, {}, 26), ...hours(0, {}, 22)]);
    const resting = await committed([base, peaker({ minDownHours: 5, initialHours: 2 }), town(140)]);
    expect(resting.powers('peaker')).toEqual(hours(40, { 0: 0, 1: 0, 2: 0 }));
    expect(resting.prices('day-ahead').slice(2, 4)).toEqual([3000, 50]);
  });

  test('the look-ahead keeps a plant on over midnight', async () => {
    const agents = [base, peaker({ minDownHours: 8, initialOutput: 40 }), town(hours(140, { 22: 80, 23: 80 }, 48))];
    expect((await committed(agents, { days: 2 })).summary.totals.unservedEnergy).toBe(0);
    const blind = await committed(agents, { days: 2, market: { commitment: { lookAheadHours: 0 } } });
    expect(blind.summary.totals.unservedEnergy).toBe(6 * 40);
  });

  test('a slow plant ramps ahead of need, and the price shows what that costs', async () => {
    const { powers, prices } = await committed([
      base,
      plant('slow', 100, 50, { rampUp: 20 }),
      town(hours(80, { 10: 140 })),
    ]);
    expect(powers('slow')).toEqual(hours(0, { 9: 20, 10: 40 }));
    expect(prices('day-ahead').slice(9, 11)).toEqual([20, 50 + (50 - 20)]);
  });

  test('equal offers share pro rata', async () => {
    const { powers } = await committed([plant('a', 100, 20), plant('b', 300, 20), peaker(), town(100)]);
    expect([powers('a')[0], powers('b')[0]]).toEqual([25, 75]);
  });

  test('real time starts a fast plant and makes it whole, but not a slow one', async () => {
    const demand = { forecast: 80, actual: hours(80, { 10: 110 }) };
    const fast = await committed([base, peaker({ minUpHours: 2, fastStart: true }), town(demand)]);
    expect(fast.powers('peaker', 'day-ahead')).toEqual(hours(0));
    expect(fast.powers('peaker')).toEqual(hours(0, { 10: 30, 11: 30 }));
    expect(paid(fast, 'make-whole', 'peaker')).toBeCloseTo(400 + 2 * (100 + 30 * 30));
    const slow = await committed([base, peaker({ minUpHours: 2 }), town(demand)]);
    expect(slow.summary.totals.unservedEnergy).toBe(10);
  });

  test('real time keeps a plant on that is no longer needed, and spills what nobody takes', async () => {
    const { powers, prices, summary } = await committed([
      base,
      peaker(),
      town({ forecast: 140, actual: hours(140, { 5: 20 }) }),
    ]);
    expect([powers('peaker')[5], prices('real-time')[5], summary.totals.surplusEnergy]).toEqual([20, -500, 10]);
  });

  test('a strategy cannot withhold its way out of a minimum up time', async () => {
    const agents = [base, peaker({ minUpHours: 3, initialOutput: 30, initialHours: 1 }), town(80)];
    const { powers } = await committed(agents, {}, { strategies: { peaker: { order: () => [] } } });
    expect(powers('peaker')).toEqual(hours(0, { 0: 30, 1: 30 }));
  });

  test('output that costs more than the cap is not taken', async () => {
    const { powers } = await committed([base, plant('oil', 50, 4000, { rampUp: 50 }), town(120)]);
    expect(powers('oil')).toEqual(hours(0));
  });

  test('a plant whose day-ahead orders are financial is started in real time', async () => {
    const strategies = { peaker: { financial: true, order: (view) => view.truthful } };
    const { powers } = await committed(
      [base, peaker({ minUpHours: 2 }), town(hours(80, { 10: 110 }))],
      {},
      { strategies },
    );
    expect(powers('peaker', 'day-ahead')).toEqual(hours(0, { 10: 10 }));
    expect(powers('peaker')).toEqual(hours(0, { 10: 30, 11: 30 }));
  });

  test('such a plant is not stopped if it could not be back in time for what it has sold', async () => {
    const strategies = { peaker: { financial: true, order: (view) => view.truthful } };
    const demand = hours(80, { 0: 140, 10: 140, 12: 140, 22: 140 });
    const { powers, summary } = await committed(
      [base, peaker({ minDownHours: 4 }), town(demand)],
      { days: 2 },
      { strategies },
    );
    expect(powers('peaker').slice(0, 24)).toEqual(hours(0, { 0: 40, 10: 40, 11: 30, 12: 40, 22: 40, 23: 30 }));
    expect(summary.totals.unservedEnergy).toBe(0);
  });

  test('the intermediate auction counts on a fast plant, and commits it to nothing', async () => {
    const demand = { forecast: 80, intermediate: hours(80, { 10: 140, 15: 140 }), actual: hours(80, { 10: 140 }) };
    const { prices, powers } = await committed([base, peaker(), town(demand)], {
      market: { commitment: true, intermediateEnergy: true },
    });
    expect(prices('intermediate')).toEqual(hours(20, { 10: 50, 15: 50 }));
    expect(powers('peaker')).toEqual(hours(0, { 10: 40 }));
  });

  test('a plant behind a full line is committed', async () => {
    const network = { nodes: ['a', 'b'], lines: [{ from: 'a', to: 'b', reactance: 0.1, limit: 50 }] };
    const { powers, prices } = await committed(
      [{ ...base, node: 'a' }, peaker({ node: 'b' }), { ...town(90), node: 'b' }],
      { network },
    );
    expect([powers('peaker')[0], prices('day-ahead', 'energy', 0)[0], prices('day-ahead', 'energy', 1)[0]]).toEqual([
      40, 20, 50,
    ]);
  });

  test('the quick method on a large fleet is within the gap that it states of the exact one', async () => {
    const fleet = Array.from({ length: 18 }, (_, i) =>
      plant(`g${i}`, 50 + 7 * i, 20 + ((i * 7) % 18), {
        minOutput: 20 + 3 * i,
        noLoadCost: 150,
        startCost: 300 + 40 * i,
        minUpHours: 1 + (i % 4),
      }),
    );
    const agents = [...fleet, town(hours(0).map((_, hour) => 1000 + 500 * Math.sin(hour / 4)))];
    const solve = async (method) => {
      const { summary, days, ids } = await committed(agents, {
        market: { commitment: { method, gap: 0.002, lookAheadHours: 0 } },
      });
      expect(summary.totals.unservedEnergy).toBe(0);
      return { cost: summary.totals.productionCost, gap: days[0].reports[ids.indexOf('iso')].states.commitmentGap[0] };
    };
    const [quick, exact] = [await solve('quick'), await solve('exact')];
    expect(exact.gap).toBeLessThanOrEqual(0.002);
    expect(quick.gap).toBeLessThan(0.02);
    expect(quick.cost).toBeGreaterThanOrEqual(exact.cost - 1e-6);
    expect(quick.cost).toBeLessThanOrEqual(exact.cost * (1 + quick.gap) + 1e-6);
  });

  test('the quick method stops a plant that is not needed, where rounding alone keeps it on', async () => {
    const demand = hours(0, {}, 96).map((_, i) => 90 + 60 * Math.sin(i / 13));
    const terms = { minOutput: 30, startCost: 100 };
    const agents = [
      plant('base', 100, 20, { ...terms, minUpHours: 4, rampUp: 50, rampDown: 50 }),
      plant('second', 100, 50, { ...terms, minDownHours: 2 }),
      // These only make the choices too many to search them all.
      ...[1, 2, 3].map((i) => plant(`idle${i}`, 50, 900, terms)),
      town(demand),
    ];
    const { powers } = await committed(agents, { stepMinutes: 15 });
    // In the first hour it saves a start by being on already, and the base plant's ramp can shift a start by a step.
    const needed = (i) => Math.max(...demand.slice(i - 1, i + 2)) > 100;
    expect(powers('second').filter((power, i) => i >= 4 && power > 0 && !needed(i))).toEqual([]);
    expect(powers('second').filter((power, i) => power === 0 && demand[i] > 100)).toEqual([]);
  });
});

describe('reserve products', () => {
  // The dear plant can ramp 10 MW in ten minutes, so the cheap one must hold the rest, and forgoes 30 a MW.
  const plants = [plant('cheap', 100, 20), plant('dear', 100, 50, { rampUp: 60 })];
  const spin = { name: 'spin', requirement: 30, minutes: 10 };

  test('are priced at the margin forgone, and charged to consumers', async () => {
    const played = await play({ agents: [...plants, town(120), iso(spin)] });
    const at = (id, product) => played.powers(id, 'day-ahead', product)[0];
    expect([at('cheap', 'energy'), at('cheap', 'spin'), at('dear', 'energy'), at('dear', 'spin')]).toEqual(
      near([80, 20, 40, 10]),
    );
    expect([played.prices('day-ahead')[0], played.prices('day-ahead', 'spin')[0]]).toEqual([50, 30]);
    expect([paid(played, 'spin cost', 'town'), played.summary.agents.iso.market]).toEqual(near([24 * 30 * 30, 0]));
  });

  test('fall short at their shortage price, before any load is shed', async () => {
    const { prices, summary } = await play({ agents: [...plants, town(195), iso(spin)] });
    expect([prices('day-ahead', 'spin')[0], prices('day-ahead')[0], summary.totals.unservedEnergy]).toEqual([
      1500, 1550, 0,
    ]);
    expect(summary.warnings).toEqual(['2026-01-05, iso: reserve fell short: spin by 600 MWh']);
  });

  test('are released in real time as a last resort', async () => {
    const { powers, prices } = await play({
      agents: [plants[0], town({ forecast: 70, actual: 90 }), iso({ ...spin, shortagePrice: 200 })],
    });
    expect([powers('cheap')[0], prices('real-time')[0]]).toEqual([90, 220]);
  });

  test('downwards keep a dear plant running', async () => {
    const agents = [
      { ...plants[0], reserve: false },
      plants[1],
      town(80),
      iso({ name: 'down', direction: 'down', requirement: 15 }),
    ];
    const { powers, prices } = await play({ agents });
    expect([powers('dear')[0], prices('day-ahead', 'down')[0], prices('day-ahead')[0]]).toEqual([15, 30, 20]);
  });

  test('downwards fall short before any output is spilled to make room for them', async () => {
    const { powers, summary } = await committed([
      plant('only', 100, 20, { minOutput: 30 }),
      town(50),
      iso({ name: 'down', direction: 'down', requirement: 60 }),
    ]);
    expect(powers('only', 'day-ahead', 'down')).toEqual(hours(50 - 30));
    expect([summary.totals.surplusEnergy, summary.totals.productionCost]).toEqual([0, 24 * 50 * 20]);
  });

  test('are held only at their nodes, pro rata among equal offers', async () => {
    const offer = (id, node, capacity) => plant(id, capacity, 90, { node, reserve: { price: 4 } });
    const agents = [
      { ...plants[0], node: 'a' },
      offer('x', 'b', 100),
      offer('y', 'b', 200),
      { ...town(10), node: 'a' },
      iso({ ...spin, nodes: ['b'] }),
    ];
    const { powers, prices } = await play({ network: { nodes: ['a', 'b'], links: [{ from: 'a', to: 'b' }] }, agents });
    expect([
      ...['cheap', 'x', 'y'].map((id) => powers(id, 'day-ahead', 'spin')[0]),
      prices('day-ahead', 'spin')[0],
    ]).toEqual(near([0, 10, 20, 4]));
  });

  test('under commitment come only from plants that are on', async () => {
    const spare = plant('spare', 60, 50, { minOutput: 10 });
    const { powers } = await committed([plants[0], spare, town(90), { id: 'iso', kind: 'iso', reserveShare: 0.2 }]);
    expect([powers('spare')[0], powers('iso', 'day-ahead', 'reserve')[0]]).toEqual(near([10, -18]));
  });
});

describe('block orders', () => {
  const block = (id, capacity, price, more) =>
    plant(id, capacity, 0, {
      strategy: { name: 'block', from: 8, to: 10, price, ...more },
      availability: hours(0, { 8: 1, 9: 1 }),
    });
  const rivals = [plant('cheap', 50, 10), plant('dear', 200, 60)];
  const dayAhead = async (agents, more) => {
    const { powers, prices } = await play({ agents, ...more });
    return { block: powers('block', 'day-ahead').slice(8, 10), prices: prices('day-ahead').slice(8, 10) };
  };

  test('are accepted whole where the mean price covers them', async () => {
    expect(await dayAhead([...rivals, block('block', 40, 30), town(hours(150, { 9: 70 }))])).toEqual({
      block: [40, 40],
      prices: [60, 10],
    });
  });

  test('are rejected where they would push the price below their own', async () => {
    // Accepting it would save 2 × (30 × 60 + 10 × 10 − 40 × 30), but leave a price of 10.
    expect(await dayAhead([...rivals, block('block', 40, 30), town(80)])).toEqual({ block: [0, 0], prices: [60, 60] });
  });

  test('are rejected where one interval cannot take them', async () => {
    expect((await dayAhead([rivals[1], block('block', 40, 1), town(hours(150, { 9: 39 }))])).block).toEqual([0, 0]);
  });

  test('set the price where they meet demand exactly', async () => {
    expect(await dayAhead([rivals[1], block('block', 40, 30), town(40)])).toEqual({
      block: [40, 40],
      prices: near([30, 30]),
    });
  });

  test('give way to a smaller block that makes no loss', async () => {
    const { powers } = await play({ agents: [...rivals, block('block', 40, 20), block('small', 20, 45), town(80)] });
    expect([powers('block', 'day-ahead')[8], powers('small', 'day-ahead')[8]]).toEqual([0, 20]);
  });

  test('keep to a line’s limit, and work under commitment', async () => {
    const agents = [
      { ...block('block', 40, 30), node: 'a' },
      { ...rivals[1], node: 'b' },
      { ...town(100), node: 'b' },
    ];
    const network = (limit) => ({ nodes: ['a', 'b'], lines: [{ from: 'a', to: 'b', reactance: 1, limit }] });
    expect((await dayAhead(agents, { network: network(39) })).block).toEqual([0, 0]);
    expect((await dayAhead(agents, { network: network(41), market: { commitment: true } })).block).toEqual([40, 40]);
  });

  test('ask for the mean cost by default, and are paid that as bid', async () => {
    const seller = plant('block', 40, 20, {
      startCost: 800,
      availability: hours(0, { 8: 1, 9: 1 }),
      strategy: 'block',
    });
    const played = await play({ market: { pricing: 'pay-as-bid' }, agents: [rivals[1], seller, town(100)] });
    expect(paid(played, 'day-ahead energy', 'block')).toBeCloseTo(80 * 20 + 800);
  });

  const buyer = (order) => ({ strategies: { town: { order: (view) => view.truthful, blockOrders: () => [order] } } });

  test('can buy, from a user’s strategy', async () => {
    const bought = async (price) =>
      (await play({ agents: [...rivals, town(80)] }, buyer({ window: [0, 2], power: -40, price }))).powers(
        'town',
        'day-ahead',
      )[0];
    expect([await bought(61), await bought(59)]).toEqual([-80, -40]);
  });

  test.each([
    [{ window: [3, 25], power: 1, price: 1 }, /"town".*needs a window \[from, to\] within 0 to 24/],
    [{ window: [0, 1], power: NaN, price: 1 }, /needs a power/],
    [{ window: [0, 1], power: 1, price: 1e6 }, /needs a price from -500 to 3000/],
  ])('that make no sense fail the run by name: %#', (order, message) =>
    expect(play({ agents: [...rivals, town(80)] }, buyer(order))).rejects.toThrow(message),
  );
});

test.each([
  [plant('g', 10, 1, { minOutput: -5 }), /minOutput is -5, but can be negative only with `mustRun`/],
  [plant('g', 10, 1, { initialHours: 2 }), /initialHours needs `initialOutput`/],
  [plant('g', 10, 1, { blocks: [{ upTo: 0 }, { price: 1 }] }), /upTo is 0, but must be above 0/],
  [iso({ name: 'energy', requirement: 1 }), /is the name of a built-in product/],
  [iso({ name: 'a', requirement: 1 }, { name: 'a', requirement: 2 }), /names a product twice/],
])('faulty terms are refused: %#', (agent, message) => expect(load({ agents: [agent] })).rejects.toThrow(message));
