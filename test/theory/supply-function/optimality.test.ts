import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { supplyFunction } from '../../../src/theory/supply-function/model.js';
import { continuous, empirical, inputs, meanProfit, range, searchGrid, shocksOf } from './brute-force.js';

const solve = (input) => supplyFunction.solve(supplyFunction.schema.parse(input));
const holds = (numRuns, ...parts) => fc.assert(fc.property(...parts), { seed: 3, numRuns });

describe('on random books, costs, demands and shocks', () => {
  it('the offer is monotone, and within capacity and the price limits', () => {
    holds(60, inputs(fc.oneof(empirical, continuous)), (input) => {
      const path = [[0, 0], ...solve(input).curve, [5, input.capacity]];
      const falls = path.filter(
        ([price, output], i) => i > 0 && !(price >= path[i - 1][0] && output >= path[i - 1][1]),
      );
      expect(falls).toEqual([]);
    });
  });

  it('it earns what is reported, and a grid search finds no more, for listed shocks', () => {
    holds(80, inputs(empirical), (input) => {
      const { curve, expectedProfit } = solve(input);
      const shocks = shocksOf(input);
      expect(meanProfit(input, curve, shocks)).toBeCloseTo(expectedProfit, 3);
      expect(meanProfit(input, searchGrid(input, shocks, 150), shocks)).toBeLessThan(expectedProfit + 1e-5);
    });
  });

  it('and for uniform and normal ones', () => {
    holds(14, inputs(continuous), (input) => {
      const { curve, expectedProfit } = solve(input);
      const shocks = shocksOf(input, 2000);
      const earned = meanProfit(input, curve, shocks);
      expect(earned).toBeCloseTo(expectedProfit, 2);
      expect(meanProfit(input, searchGrid(input, shocksOf(input, 30), 100), shocks)).toBeLessThan(earned + 1e-4);
    });
  });

  it('no perturbation of it earns more', () => {
    const bump = fc.record({ at: fc.nat(50), width: fc.nat(20), size: fc.constantFrom(-0.3, -0.03, 0.03, 0.3) });
    holds(
      25,
      inputs(fc.oneof(empirical, continuous)),
      fc.array(bump, { minLength: 4, maxLength: 4 }),
      (input, bumps) => {
        const { curve } = solve(input);
        const shocks = shocksOf(input, 1000);
        const best = meanProfit(input, curve, shocks);
        for (const { at, width, size } of bumps) {
          let reached = 0;
          const moved = curve.map(([price, output]) => {
            const wanted = output + (Math.abs(10 * price - at) <= width ? size : 0);
            return [price, (reached = Math.min(input.capacity, Math.max(reached, wanted)))];
          });
          expect(meanProfit(input, moved, shocks)).toBeLessThan(best + 2e-4);
        }
      },
    );
  });
});

describe('an offer of few steps', () => {
  it('earns at least as much as every offer of two steps on a grid', () => {
    const pairs = (top) => range(13, (i) => range(13 - i, (j) => [(top * i) / 12, (top * (i + j)) / 12])).flat();
    holds(8, inputs(empirical), (input) => {
      const { curve, expectedProfit } = solve({ ...input, steps: 2 });
      const shocks = shocksOf(input);
      const rises = curve.flatMap((point, i) =>
        i > 0 && point[1] > curve[i - 1][1] ? [point[0] - curve[i - 1][0]] : [],
      );
      expect(rises.length).toBeLessThanOrEqual(2);
      expect(rises.filter((width) => width !== 0)).toEqual([]);
      expect(meanProfit(input, curve, shocks)).toBeCloseTo(expectedProfit, 4);
      const rivals = pairs(5).flatMap(([p1, p2]) =>
        pairs(input.capacity).map(([q1, q2]) =>
          meanProfit(
            input,
            [
              [p1, q1],
              [p2, q1],
              [p2, q2],
            ],
            shocks,
          ),
        ),
      );
      expect(Math.max(...rivals)).toBeLessThan(expectedProfit + 1e-4);
    });
  });

  it('earns more with each step, but never more than the free curve', () => {
    holds(8, inputs(continuous), (input) => {
      const profits = [1, 2, 5, undefined].map((steps) => solve({ ...input, steps }).expectedProfit);
      profits.slice(1).forEach((profit, i) => expect(profit).toBeGreaterThan(profits[i] - 1e-6));
    });
  });
});
