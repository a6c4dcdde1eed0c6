import fc from 'fast-check';
import { expect, it } from 'vitest';
import { leastAt, mostAt } from '../../src/market/curve.js';
import { sum } from '../../src/math/statistics.js';
import { brief, tickLabels } from '../../src/report/browser/format.js';
import { technologyColours } from '../../src/report/colours.js';
import { meritOrder } from '../../src/report/run/curves.js';
import { addToAccounts, emptyAccounts } from '../../src/simulation/accounts.js';
import { dayFigures } from '../../src/simulation/figures.js';
import { simulate } from '../../src/simulation/simulation.js';
import { forAllMarkets } from '../support/markets.js';
import { load } from '../support/runs.js';

it("gathers figures that add up to the summary's, in any market", () =>
  forAllMarkets(async (input) => {
    const scenario = await load(input);
    const series = [];
    let accounts;
    const summary = await simulate(scenario, (result, market) => {
      addToAccounts((accounts ??= emptyAccounts(market)), result, market);
      series.push(...dayFigures(result, market, scenario));
    });
    const energy = (topic) =>
      (sum(series.filter((one) => one.topic === topic).flatMap(({ values }) => values)) * input.stepMinutes) / 60;
    expect(energy('dispatch')).toBeCloseTo(sum(accounts.agents.sold), 4);
    expect(energy('shortage')).toBeCloseTo(summary.totals.unservedEnergy, 3);
    const [{ premium, paid }] = accounts.deals;
    expect(premium - paid).toBeCloseTo(summary.agents.g0.contracts, 4);
    expect(sum(accounts.agents.dayAhead) + sum(accounts.agents.balancing)).toBeCloseTo(0, 4);
  }, 25));

it('draws the sum of the orders, to within a 300th of its length', () => {
  const rising = (min, max) =>
    fc.array(fc.integer({ min, max }), { minLength: 4, maxLength: 4 }).map((all) => all.sort((a, b) => a - b));
  const curve = fc
    .tuple(rising(-20, 60), rising(0, 90), fc.integer({ min: 0, max: 3 }))
    .map(([prices, powers, zero]) => prices.flatMap((price, i) => [price, powers[i] - powers[zero]]));
  fc.assert(
    fc.property(fc.array(curve, { minLength: 1, maxLength: 400, size: 'max' }), (curves) => {
      const [supply, demand] = ['supply', 'demand'].map((side) => meritOrder(curves, side));
      for (const price of [-10.5, 0.25, 17.5, 44.9]) {
        const offered = sum(curves.map((one) => Math.max(0, mostAt(one, price))));
        const wanted = sum(curves.map((one) => Math.max(0, -leastAt(one, price))));
        const drawn = (points, sign) =>
          mostAt(
            points.flatMap(([x, y]) => [sign * y, x]),
            sign * price,
          );
        expect(Math.abs(drawn(supply, 1) - offered)).toBeLessThanOrEqual((supply.at(-1)?.[0] ?? 0) / 300 + 1e-6);
        expect(Math.abs(drawn(demand, -1) - wanted)).toBeLessThanOrEqual((demand.at(-1)?.[0] ?? 0) / 300 + 1e-6);
      }
    }),
    { seed: 3, numRuns: 60 },
  );
});

it('writes numbers as a reader would', () => {
  expect([1234567.8, -12.5, 0.000123456, 100, -1e-12].map(brief)).toEqual([
    '1,234,568',
    '−12.5',
    '0.0001235',
    '100',
    '0',
  ]);
  expect(tickLabels([-2.5e6, 0, 2.5e6])).toEqual(['−2.5M', '0', '2.5M']);
  expect(tickLabels([1e6, 1e6 + 5])).toEqual(['1,000,000', '1,000,005']);
});

it('never gives two technologies one colour', () => {
  const names = ['wind onshore', 'wind offshore', 'gas', 'gas turbine', 'oil', 'hard coal', 'coal', 'a', 'b', 'solar'];
  expect(new Set(technologyColours(names)).size).toBe(10);
});
