import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { curveFrom } from '../../../src/agents/kit/order.js';
import { shade } from '../../../src/agents/kit/shade.js';
import { learned } from '../../../src/api/stored/learned.js';
import { run } from '../../../src/api/run.js';
import { addCurves, buy, sell } from '../../../src/market/curve.js';
import { mean } from '../../../src/math/statistics.js';
import { market } from '../../support/lab.js';
import { fresh, play } from '../../support/runs.js';

const today = { priceFloor: -500, priceCap: 3000 };
const lastPrice = ({ prices }, days = 30) => mean(prices('day-ahead').slice(-24 * days));
const plant = (id, capacity, strategy) => ({ id, kind: 'generator', capacity, marginalCost: 40, strategy });
const city = { id: 'city', kind: 'retailer', demand: 100 };
const peaker = { id: 'peaker', kind: 'generator', capacity: 200, marginalCost: 120 };

describe('shade', () => {
  test.each([
    [[20, 0, 40, 100], { markup: 0.5, withheld: 0.25 }, [30, 0, 52.5, 75]],
    [sell(10, -40), { markup: 1 }, sell(10, -20)],
    [sell(10, 2000), { markup: 1 }, sell(10, 3000)],
    [buy(100, 60), { markup: 0.5, withheld: 0.1 }, buy(90, 40)],
    [buy(100, -400), { markup: 1 }, buy(100, -500)],
    [[50, -10, 50, 10], { markup: 1 }, [25, -10, 25, 0, 100, 0, 100, 10]],
    [sell(10, 40), { withheld: 1 }, []],
  ])('makes of %j with %j', (truthful, shading, order) => expect(shade({ truthful, today }, shading)).toEqual(order));

  test('always gives a valid order', () => {
    const price = fc.integer({ min: -500, max: 3000 });
    const part = fc.tuple(fc.constantFrom(sell, buy), fc.integer({ min: 0, max: 99 }), price);
    const shading = fc.record({
      markup: fc.double({ min: -0.9, max: 9, noNaN: true }),
      withheld: fc.constantFrom(0, 0.3, 1),
    });
    const holds = (parts, how) => {
      const truthful = addCurves(...parts.map(([side, power, at]) => side(power, at)));
      expect(() => curveFrom(shade({ truthful, today }, how))).not.toThrow();
    };
    fc.assert(fc.property(fc.array(part, { maxLength: 4 }), shading, holds), { seed: 1, numRuns: 500 });
  });
});

describe.each(['roth-erev', 'q-learning'])('%s', (name) => {
  test('a pivotal generator learns to raise the price, and many small rivals to bid near cost', async () => {
    // The same 200 MW at a cost of 40. Choosing at random, one firm would ask 52.7 on average, and at most 80.
    const pivotal = [plant('large', 160, name), plant('small', 40, 'cost')];
    const rivals = Array.from({ length: 10 }, (_, i) => plant(`rival-${i}`, 20, name));
    expect(lastPrice(await play({ days: 200, agents: [...pivotal, city] }))).toBeGreaterThan(70);
    // Against a demand of 30 MW, the price is the second lowest offer of ten.
    const contested = await play({ days: 200, agents: [...rivals, { ...city, demand: 30 }] });
    expect(lastPrice(contested)).toBeLessThan(43);
  });

  test('a generator learns to withhold where that lets the peaker set the price', async () => {
    const strategy = { name, markups: [0], withheld: [0, 0.25, 0.9] };
    const { powers } = await play({ days: 150, agents: [plant('large', 120, strategy), peaker, city] });
    const days = powers('large').filter((_, i) => i >= 24 * 120 && i % 24 === 0);
    expect(days.filter((power) => power === 90).length).toBeGreaterThanOrEqual(24);
  });

  test('a retailer learns to buy less a day ahead where real time is cheaper, though it always loses money', async () => {
    const grid = { id: 'grid', kind: 'grid', price: { forecast: 60, actual: 40 } };
    const { powers } = await play({ days: 200, agents: [grid, { ...city, strategy: { name, withheld: [0, 0.2] } }] });
    expect(mean(powers('city', 'day-ahead').slice(-24 * 40))).toBeGreaterThan(-84);
  });

  test('what it has learned is saved, and loaded without change', async () => {
    const [out, table] = [fresh(), join(fresh(), 'learned.csv')];
    await run(market({ strategy: name }), { days: 12, record: 'results', out });
    const rows = await learned(out, { out: table });
    expect(rows.reduce((days, row) => days + row.tries, 0)).toBe(12);
    const again = fresh();
    await run(market({ strategy: { name, learned: { table }, learning: false } }), { days: 2, out: again });
    expect(await learned(again)).toEqual(rows);
    await expect(learned(out, { out: table })).rejects.toThrow(/never overwritten/);
    await expect(play(market({ strategy: { name, learned: { table }, markups: [0, 3] } }))).rejects.toThrow(
      /agents.gas: strategy.learned has a row .* which it cannot choose/,
    );
  });
});

async function lessonsAfter(days, strategy, city) {
  const out = fresh();
  await run(market({ strategy }, city), { days, record: 'results', out });
  return learned(out);
}

// With a markup of 0.2, gas earns 10 for each of the 30 or 50 MW that it sells.
const alternating = { demand: [...Array(24).fill(100), ...Array(24).fill(120)] };

test('Roth-Erev follows its rule', async () => {
  // The second action is never drawn at first. The best day so far is a reward of 1.
  const start = [
    { markup: 0.2, value: 2 },
    { markup: 1, value: 0 },
  ];
  const strategy = { name: 'roth-erev', markups: [0.2, 1], recency: 0.1, experimentation: 0.2, learned: start };
  const [taken, other] = await lessonsAfter(2, strategy, alternating);
  expect(taken.value).toBeCloseTo(2 * 0.9 * 0.9 + 0.8, 12);
  expect(other.value).toBeCloseTo(0.2, 12);
});

test('Q-learning reaches the discounted values of a cycle of two states', async () => {
  const strategy = { name: 'q-learning', markups: [0.2], discount: 0.5, learningRate: 1 };
  const values = Object.fromEntries(
    (await lessonsAfter(40, strategy, alternating)).map((row) => [row.state, row.value]),
  );
  // low = 7200 + high / 2, and high = 12000 + low / 2.
  expect(values.low).toBeCloseTo(17_600, 3);
  expect(values.high).toBeCloseTo(20_800, 3);
});

test('a Q-learner that has stopped learning takes its best action', async () => {
  const rows = [0, 0.25, 1].map((markup) => ({ agent: 'other', markup, value: markup === 0.25 ? 9 : 1 }));
  const strategy = { name: 'q-learning', state: 'none', learning: false, learned: rows };
  expect(new Set((await play({ ...market({ strategy }), days: 5 })).prices('day-ahead'))).toEqual(new Set([62.5]));
});

test('from a table of several agents each takes its own rows, and a stranger is refused', async () => {
  const played = (other) => {
    const rows = [
      { agent: 'gas', markup: 0.25, value: 1 },
      { agent: other, markup: 1, value: 9 },
    ];
    return play(market({ strategy: { name: 'q-learning', state: 'none', learning: false, learned: rows } }));
  };
  expect((await played('coal')).prices('day-ahead')[0]).toBe(62.5);
  await expect(played('Gas')).rejects.toThrow(/rows for "Gas", which is no agent/);
});

test('the shipped example ends near the highest markup', async () => {
  expect(lastPrice(await play('learning'))).toBeGreaterThan(72);
});
