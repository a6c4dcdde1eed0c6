import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shareOut } from '../../../src/agents/firms/share.js';
import { bestSale } from '../../../src/agents/hedging/best-sale.js';
import { addCurves, area, mapPowers, mostAt, priceFor, sell, topOf } from '../../../src/market/curve.js';
import { sum } from '../../../src/math/statistics.js';

const int = (min, max) => fc.integer({ min, max });
/** Steps and slopes from 0 MW. */
const curves = fc
  .tuple(int(0, 5), fc.array(fc.tuple(int(0, 3), int(0, 4)), { minLength: 1, maxLength: 4 }))
  .map(([first, moves]) =>
    moves.reduce((curve, [up, on]) => [...curve, curve.at(-2) + 10 * up, curve.at(-1) + 10 * on], [10 * first, 0]),
  );

test('the cheapest MW take the lowest prices, and equal costs share pro rata', () => {
  const parts = shareOut([0, 0, 0, 130, 90, 130, 90, 190], [sell(100, 10), sell(30, 40), sell(60, 40)]);
  expect(parts.map((part) => mostAt(part, 0))).toEqual([100, 10, 20]);
  expect(parts.map((part) => mostAt(part, 90))).toEqual([100, 30, 60]);
});

test('at any price the parts add up to the offer, and make it at the least cost', () =>
  fc.assert(
    fc.property(fc.array(curves, { minLength: 1, maxLength: 4 }), curves, int(0, 150), (costs, offer, price) => {
      const merit = addCurves(...costs);
      const outputs = shareOut(offer, costs).map((part) => mostAt(part, price));
      const wanted = Math.min(mostAt(offer, price), topOf(merit));
      expect(sum(outputs)).toBeCloseTo(wanted, 8);
      expect(sum(costs.map((cost, i) => area(cost, 0, outputs[i])))).toBeCloseTo(area(merit, 0, wanted), 6);
    }),
    { seed: 1, numRuns: 500 },
  ));

test('no output on a fine grid earns more than the best sale', () =>
  fc.assert(
    fc.property(curves, curves, int(1, 80), int(-30, 30), int(10, 80), (supply, cost, load, sold, strike) => {
      const others = mapPowers([-10, 0, ...supply, 200, topOf(supply), 200, 500], (power) => power - load);
      const { output, price, profit } = bestSale(others, cost, [{ type: 'call', strike, sold }]);
      const earned = (at, power) => at * power - area(cost, 0, power) - sold * Math.max(0, at - strike);
      expect(profit).toBeCloseTo(earned(price, output), 6);
      expect(mostAt(others, price + 1e-9)).toBeGreaterThanOrEqual(-output - 1e-6);
      for (let power = 0; power <= Math.min(load, topOf(cost)); power += 0.25)
        expect(earned(priceFor(others, -power), power)).toBeLessThanOrEqual(profit + 1e-6);
    }),
    { seed: 1, numRuns: 100 },
  ));
