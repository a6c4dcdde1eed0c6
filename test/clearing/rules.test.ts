import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../support/needs.js';
import { play } from '../support/runs.js';

const plant = (id, capacity, marginalCost, more) => ({ id, kind: 'generator', capacity, marginalCost, ...more });
const town = (demand, more) => ({ id: 'town', kind: 'retailer', demand, ...more });
const hourly = (summary, id, key = 'market') => summary.agents[id][key] / 24;

test.each(['edges', 'hedges', 'two-settlement'])('the reference scenario %s', async (name) => {
  const path = join(root, 'test/reference/scenarios', name);
  const expected = JSON.parse(readFileSync(`${path}.expected.json`, 'utf8'));
  const { summary, prices, days } = await play(`${path}.yaml`);
  for (const [id, books] of Object.entries(expected.summary.agents)) {
    for (const [book, amount] of Object.entries(books)) expect(summary.agents[id][book]).toBeCloseTo(amount, 4);
  }
  expect(summary.totals.unservedEnergy).toBeCloseTo(expected.summary.totals.unservedEnergy, 6);
  const times = days.flatMap(({ day }) => day.times);
  for (const [stage, series] of Object.entries(expected.prices)) {
    expect(Object.fromEntries(prices(stage).map((price, i) => [times[i], price]))).toEqual(series);
  }
});

test.each([5, 15, 30, 60])('money does not depend on a step of %i minutes', async (stepMinutes) => {
  const { summary } = await play({ stepMinutes, agents: [plant('coal', 100, 20), town(50, { tariff: 30 })] });
  expect(summary.agents.town.profit).toBeCloseTo(50 * 24 * 10, 6);
  expect(summary.totals.productionCost).toBeCloseTo(50 * 24 * 20, 6);
});

test.each([
  [100, 0],
  [45, 5],
])('%i MW offered at the cap go before the wind that an LSE needs itself', async (capacity, short) => {
  const { summary, powers } = await play({
    market: { priceCap: 1000 },
    agents: [plant('dear', capacity, 1000), town(50), { id: 'city', kind: 'lse', load: 20, wind: 20 }],
  });
  expect(powers('dear')).toEqual(new Array(24).fill(50 - short));
  expect(summary.totals.unservedEnergy).toBeCloseTo(24 * short, 6);
});

test('pay-as-bid pays sellers their offers, and buyers the mean', async () => {
  const { summary, prices } = await play({
    market: { pricing: 'pay-as-bid' },
    agents: [plant('coal', 60, 20), plant('gas', 100, 50), town({ forecast: 100, actual: 110 })],
  });
  expect([prices('day-ahead')[0], prices('real-time')[0]]).toEqual([32, 50]);
  expect(['coal', 'gas', 'town'].map((id) => hourly(summary, id))).toEqual([1200, 2500, -3700]);
});

test('each of three stages pays for its own change of position', async () => {
  const { summary, prices } = await play({
    market: { intermediateEnergy: true },
    agents: [plant('gas', 200, 0, { quadraticCost: 0.5 }), town({ forecast: 50, intermediate: 70, actual: 60 })],
  });
  expect(['day-ahead', 'intermediate', 'real-time'].map((stage) => prices(stage)[0])).toEqual([50, 70, 60]);
  expect(hourly(summary, 'gas')).toBeCloseTo(50 * 50 + 20 * 70 - 10 * 60);
});

test('with no supply there is no price, no energy and no bill', async () => {
  const { summary, prices } = await play({ agents: [town(10, { tariff: 50 })] });
  expect(new Set([...prices('day-ahead'), ...prices('real-time')])).toEqual(new Set([null]));
  expect(summary.totals).toMatchObject({ servedEnergy: 0, unservedEnergy: 240 });
  expect(summary.agents.town.profit).toBe(0);
});

test('a plant that fails buys its sales back at the cap, although nothing is delivered', async () => {
  const { summary } = await play({ agents: [plant('coal', { forecast: 100, actual: 0 }, 20), town(10)] });
  expect(hourly(summary, 'coal')).toBe(10 * 20 - 10 * 3000);
});

test('load that does not come is sold back at the cheapest offer', async () => {
  const { summary } = await play({ agents: [plant('coal', 100, 20), town({ forecast: 10, actual: 0 })] });
  expect(summary.agents.town.market).toBe(0);
});

describe('reserve', () => {
  const agents = (coal, iso) => [
    plant('coal', coal, 20, { reserve: false }),
    plant('gas', 50, 50, { reserve: { price: 4 } }),
    plant('oil', 100, 200, { reserve: false }),
    town(100),
    { id: 'iso', kind: 'iso', reserveShare: 0.2, ...iso },
  ];

  test('is not sold again as energy, costs the margin forgone, and consumers pay for it', async () => {
    const { summary, powers, prices } = await play({ agents: agents(60) });
    expect([powers('gas', 'day-ahead', 'reserve')[0], prices('day-ahead', 'reserve')[0]]).toEqual([20, 4 + 200 - 50]);
    expect([powers('gas')[0], powers('oil')[0]]).toEqual([30, 10]);
    expect([hourly(summary, 'town'), hourly(summary, 'iso')]).toEqual([-100 * 200 - 20 * 154, 0]);
  });

  test('is called when a plant trips, as far as the loss goes', async () => {
    const { powers } = await play({ agents: agents({ forecast: 60, actual: 45 }) });
    expect([powers('gas', 'real-time', 'reserve-called')[0], powers('gas')[0], powers('oil')[0]]).toEqual([15, 45, 10]);
  });

  test('is left alone for a loss below the contingency size', async () => {
    const { powers } = await play({ agents: agents({ forecast: 60, actual: 45 }, { contingencySize: 16 }) });
    expect([powers('gas')[0], powers('oil')[0]]).toEqual([30, 25]);
  });

  test('runs before any load is shed', async () => {
    const set = { 'agents.town.demand': { forecast: 100, actual: 205 } };
    const { summary, powers, prices } = await play({ agents: agents(60) }, { set });
    expect([powers('gas')[0], prices('real-time')[0], summary.totals.unservedEnergy]).toEqual([45, 50 + 1500, 0]);
  });

  test('is not paid for where its plant has failed', async () => {
    const set = { 'agents.gas.availability': { forecast: 1, actual: 0 } };
    const { summary } = await play({ agents: agents(60) }, { set });
    expect([hourly(summary, 'gas'), hourly(summary, 'town'), hourly(summary, 'iso')]).toEqual([0, -100 * 200, 0]);
  });
});

describe('contracts agreed by message', () => {
  const terms = {
    type: 'plain-option',
    product: 'energy',
    seller: 'coal',
    buyer: 'town',
    window: [2, 4],
    power: [0, 5],
    energy: 5,
    strike: 12,
    premium: 7,
  };
  const order = (view) => view.truthful;
  const run = (exercises, changes) =>
    play(
      { agents: [plant('coal', 100, 20), town(10)] },
      {
        strategies: {
          coal: {
            order,
            talk: ({ mail }) =>
              mail
                .filter(({ type }) => type === 'proposed')
                .map(({ contract }) => ({ type: 'accept', contract: contract.id })),
          },
          town: {
            order,
            talks: ['contracting', 'real-time'],
            talk: ({ stage, round, interval, contracts }) => {
              if (round > 0) return [];
              if (stage === 'contracting') return [{ type: 'propose', terms: { ...terms, ...changes } }];
              return exercises.includes(interval) ? [{ type: 'exercise', contract: contracts[0].id, power: 5 }] : [];
            },
          },
        },
      },
    );

  test('pay the premium, the strike, and the real-time value of what is called', async () => {
    expect((await run([3])).summary.agents.town.contracts).toBe(-7 - 5 * 12 + 5 * 20);
  });

  test.each([{ product: 'power' }, { window: undefined }, { power: 5 }, { strike: NaN }, { type: '=1' }])(
    'cannot be proposed with %j',
    (changes) => expect(run([], changes)).rejects.toThrow(`unusable terms.${Object.keys(changes)}`),
  );

  test.each([[[1]], [[2, 3]]])('cannot be exercised beyond their terms: %j', async (exercises) => {
    await expect(run(exercises)).rejects.toThrow(/"town" failed at the real-time stage .* terms do not allow/);
  });
});
