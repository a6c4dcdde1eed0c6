import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadSolver, minimize, Program } from '../../../src/math/solver.js';
import { play } from '../../support/runs.js';

const trade = (price, store, days = 1) =>
  play({
    days,
    agents: [
      { id: 'grid', kind: 'grid', price },
      { id: 'store', kind: 'storage', priceForecast: price, ...store },
    ],
  });

test('buys low and sells high, less its losses and wear', async () => {
  const { powers, summary } = await trade([10, 100], {
    power: 5,
    energy: 4,
    chargeEfficiency: 0.8,
    dischargeEfficiency: 0.9,
    cycleCost: 2,
  });
  expect(powers('store').slice(0, 2)).toEqual([expect.closeTo(-5), expect.closeTo(3.6)]);
  expect(summary.agents.store.profit).toBeCloseTo(12 * (3.6 * 98 - 50));
});

test('stays idle where the spread does not cover its losses, and keeps its charge', async () => {
  const { powers, days } = await trade(
    [50, 55],
    { power: 5, energy: 10, initialSoc: 0.5, chargeEfficiency: 0.8, dischargeEfficiency: 0.8 },
    2,
  );
  expect(new Set(powers('store'))).toEqual(new Set([0]));
  expect(days[1].reports[2].states.storedEnergy.at(-1)).toBe(5);
});

test('with no forecast of its own it learns the daily shape from past prices', async () => {
  const { powers } = await trade([10, 10, 100, 100], { power: 1, energy: 2, priceForecast: undefined }, 2);
  expect(powers('store', 'day-ahead').slice(24, 28)).toEqual([-1, -1, 1, 1].map((power) => expect.closeTo(power, 4)));
});

test('plans by the published forecast of wind, where prices have no daily shape', async () => {
  // By hand: the price is a fifth of what the wind leaves of 300 MW.
  const wind = Array.from({ length: 31 }, (_, i) => ((i * 12) % 31) * 5);
  const price = wind.map((power) => (300 - power) / 5);
  async function earned(priceForecast) {
    const agents = [
      { id: 'wind', kind: 'generator', capacity: wind },
      { id: 'gas', kind: 'generator', capacity: 400, quadraticCost: 0.1 },
      { id: 'town', kind: 'retailer', demand: 300 },
      { id: 'store', kind: 'storage', power: 0.01, energy: 0.01, chargeEfficiency: 0.9, priceForecast },
    ];
    const sold = (await play({ start: '2026-01-05', days: 5, agents })).powers('store', 'day-ahead');
    return sold.reduce((total, power, t) => (t < 72 ? 0 : total + power * price[t % 31]), 0);
  }
  expect((await earned()) / (await earned(price))).toBeCloseTo(1, 1);
});

test('earns what a linear program with the same foresight earns', async () => {
  const highs = await loadSolver();
  const prices = fc.uniqueArray(fc.integer({ min: 20, max: 200 }), { minLength: 22, maxLength: 22 });
  await fc.assert(
    fc.asyncProperty(prices, fc.integer({ min: 1, max: 5 }), async (middle, energy) => {
      // The day ends dear and starts cheap, so that nothing is worth carrying over midnight.
      const price = [1, ...middle, 900];
      const store = {
        power: energy,
        chargePower: 1.3,
        energy,
        chargeEfficiency: 0.91,
        dischargeEfficiency: 0.87,
        cycleCost: 3,
      };
      const program = new Program();
      let level = program.column(0, 0, 0);
      for (const p of price) {
        const [buy, sell, next] = [
          program.column(p, 0, 1.3),
          program.column(3 - p, 0, energy),
          program.column(0, 0, energy),
        ];
        program.row(0, 0, [
          [level, 1],
          [buy, 0.91],
          [sell, -1 / 0.87],
          [next, -1],
        ]);
        level = next;
      }
      expect((await trade(price, store)).summary.agents.store.profit).toBeCloseTo(-minimize(highs, program).cost, 4);
    }),
    { seed: 3, numRuns: 25 },
  );
});
