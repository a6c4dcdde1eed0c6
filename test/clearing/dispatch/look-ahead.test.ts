import { describe, expect, test } from 'vitest';
import { between, expectNear, hours, outcomeOf, plant, town } from '../../support/cases.js';

const hydro = plant('hydro', 100, 10);
const steam = plant('steam', 150, 50, { rampUp: 20, initialOutput: 0 });
const noon = hours(100, { 12: 200 });
const rampToNoon = hours(0, { 8: 20, 9: 40, 10: 60, 11: 80, 12: 100 });
const buys = (share) => ({
  order: ({ stage, truthful }) =>
    stage === 'day-ahead' ? truthful.map((value, i) => (i % 2 ? value * share : value)) : truthful,
});

describe.each([{}, { ramps: 'in-turn' }, { commitment: true }])('with the rules %j', (market) => {
  test.each([1, 0.5, 0])(
    'ramps shed no load that the offers could serve, with %d of it bought ahead',
    async (share) => {
      const run = await outcomeOf(
        { market, agents: [hydro, steam, town(noon)] },
        { strategies: { town: buys(share) } },
      );
      expectNear(run.powers('steam'), rampToNoon);
    },
  );

  test('a plant ramps before midnight for a peak after it', async () => {
    const run = await outcomeOf({ market, days: 2, agents: [hydro, steam, town(hours(100, { 25: 200 }, 72))] });
    expectNear(run.powers('steam').slice(20, 27), [0, 20, 40, 60, 80, 100, 0]);
  });

  test('an error in every hour leaves the ramp in place', async () => {
    const actual = noon.map((load, hour) => load - (hour === 12 ? 0 : 3));
    const run = await outcomeOf({ market, agents: [hydro, steam, town({ forecast: noon, actual })] });
    expectNear(run.powers('steam'), rampToNoon);
  });

  test('a store keeps the charge that the load will need, and serves load that is really there first', async () => {
    const store = { id: 'store', kind: 'storage', power: 10, energy: 10, initialSoc: 1 };
    const eager = { order: ({ stage }) => (stage === 'day-ahead' ? [100, 0, 100, 10] : [0, 0, 0, 10]) };
    const forecast = hours(100, { 20: 110 });
    const kept = await outcomeOf({ market, agents: [hydro, store, town(forecast)] }, { strategies: { store: eager } });
    expectNear(kept.powers('store'), hours(0, { 20: 10 }));
    const actual = forecast.with(3, 104);
    const early = await outcomeOf(
      { market, agents: [hydro, store, town({ forecast, actual })] },
      { strategies: { store: eager } },
    );
    expectNear(early.powers('store'), hours(0, { 3: 4, 20: 6 }));
  });

  test('a store does not charge while load is shed', async () => {
    const store = { id: 'store', kind: 'storage', power: 10, energy: 1000 };
    const run = await outcomeOf(
      { market, agents: [hydro, store, town(120)] },
      { strategies: { store: { order: () => [3000, -10, 3000, 0] } } },
    );
    expectNear(run.unserved, 24 * 20);
  });

  test('a seller that withdraws what it sold still serves the load, at the cap', async () => {
    const withdraws = { order: ({ stage, truthful }) => (stage === 'day-ahead' ? truthful : []) };
    const run = await outcomeOf({ market, agents: [hydro, town(80)] }, { strategies: { hydro: withdraws } });
    expectNear([run.unserved, run.profit('hydro')], 0);
  });

  test('a plant runs in full until a foreseen derate, and then drops at once', async () => {
    const coal = plant('coal', 100, 20, { rampDown: 5, availability: between(12, 24, 0.2, 1) });
    const run = await outcomeOf({ market, agents: [coal, town(between(12, 24, 20, 100))] });
    expectNear([run.unserved, run.surplus], 0);
  });
});

test('a plant ramps ahead to save money, unless the market clears in turn', async () => {
  const agents = [hydro, steam, plant('oil', 100, 500), town(hours(100, { 12: 140 }))];
  const ahead = await outcomeOf({ agents });
  expectNear([...ahead.powers('steam').slice(10, 13), ahead.prices('day-ahead')[12]], [0, 20, 40, 50 + (50 - 10)]);
  const inTurn = await outcomeOf({ market: { ramps: 'in-turn' }, agents });
  expectNear([...inTurn.powers('steam').slice(10, 13), inTurn.prices('day-ahead')[12]], [0, 0, 20, 500]);
});

describe('under commitment', () => {
  const market = { commitment: true };
  const slow = (more) =>
    plant('slow', 60, 50, {
      minOutput: 20,
      startCost: 1000,
      minUpHours: 6,
      minDownHours: 6,
      initialOutput: 0,
      ...more,
    });

  test.each([
    ['foreseen', hours(90, { 5: 101 })],
    ['unforeseen', { forecast: 90, actual: hours(90, { 5: 101 }) }],
  ])('a start that costs more than the %s shedding is made all the same', async (_, demand) => {
    const run = await outcomeOf({
      market,
      agents: [hydro, plant('fast', 50, 40, { minOutput: 20, startCost: 50_000, initialOutput: 0 }), town(demand)],
    });
    expectNear([run.unserved, run.profit('fast')], 0);
  });

  test('a slow plant that was due to stop stays on to serve load', async () => {
    const forecast = between(0, 8, 140, 90);
    const run = await outcomeOf({ market, agents: [hydro, slow(), town({ forecast, actual: forecast.with(8, 130) })] });
    expectNear(run.powers('slow').slice(7, 10), [40, 30, 0]);
  });

  test('a fast plant with a slow ramp is started in time for a loss that is known to last', async () => {
    const coal = plant('coal', 100, 20, {
      minOutput: 10,
      minDownHours: 8,
      initialOutput: 50,
      availability: { forecast: 1, actual: hours(1, { 2: 0 }) },
    });
    const fast = plant('fast', 60, 80, { minOutput: 5, rampUp: 20, initialOutput: 0 });
    const run = await outcomeOf(
      { market, agents: [hydro, coal, fast, town(between(6, 24, 160, 90))] },
      { set: { 'agents.coal.startCost': 5000 } },
    );
    expectNear([run.unserved, ...run.powers('fast').slice(4, 7)], [0, 20, 40, 60]);
  });

  test.each([false, true])(
    'a buyer that bids for more than it needs starts no plant: financial %s',
    async (financial) => {
      const run = await outcomeOf(
        { market, agents: [hydro, slow(), town(70)] },
        { strategies: { town: { ...buys(2), financial } } },
      );
      expectNear(run.state('slow', 'committed'), 0);
    },
  );

  test('a financial sale starts no plant', async () => {
    const seller = {
      financial: true,
      order: ({ stage, truthful }) => (stage === 'day-ahead' ? [0, 0, 0, 60] : truthful),
    };
    const run = await outcomeOf({ market, agents: [hydro, slow(), town(70)] }, { strategies: { slow: seller } });
    expectNear(run.sold('slow'), 60);
    expectNear(run.powers('slow'), 0);
  });
});

describe('equal offers', () => {
  const ramped = (id, size) =>
    plant(id, 100 * size, 20, { rampUp: 10 * size, rampDown: 10 * size, initialOutput: 20 * size });

  test('share by size where their ramps bind', async () => {
    const run = await outcomeOf({
      agents: [ramped('a', 1), ramped('b', 2), plant('oil', 500, 90), town([60, 60, 150, 150, 120, 60])],
    });
    expectNear(
      run.powers('b'),
      run.powers('a').map((power) => 2 * power),
    );
    expect(Math.max(...run.powers('oil'))).toBeGreaterThan(1);
  });

  test('share pro rata beside a plant whose ramp binds', async () => {
    const [a, b] = [plant('a', 25, 10, { rampUp: 20, rampDown: 9 }), plant('b', 75, 10, { rampUp: 70, rampDown: 40 })];
    const run = await outcomeOf({ agents: [a, b, steam, town(hours(80, { 12: 160 }))] });
    expectNear(run.powers('steam').slice(10, 13), [20, 40, 60]);
    expectNear(
      run.powers('b'),
      run.powers('a').map((power) => 3 * power),
    );
  });
});
