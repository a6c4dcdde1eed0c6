import { describe, expect, test } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { randomStream } from '../../../src/math/random.js';
import { extent, mean, variance } from '../../../src/math/statistics.js';
import { solutionPage } from '../../../src/report/solution.js';
import { drawDiscomfort } from '../../../src/theory/demand-response-programs/synthetic.js';
import { list, randomCase, solve } from './support.js';

const bounded = (relativeSd, from = 1, to = 9) => ({ from, to, relativeSd, distribution: 'bounded-normal' });
const draw = (discomfort, count = 1, customer = 0, slots = 40_000) =>
  drawDiscomfort({ count, discomfort }, customer, slots, randomStream('test'));

describe('bounded normal discomfort', () => {
  // A normal cut at k deviations keeps 1 − 2k φ(k) / (2Φ(k) − 1) of its variance.
  test.each([
    [0.4, 0.7737],
    [0.8, 0.2911],
    [1.6, 0.0806],
  ])('with a relativeSd of %d has the variance of a cut normal', (relativeSd, kept) => {
    const values = draw(bounded(relativeSd));
    const [least, most] = extent(values);
    expect([least > 1, most < 9]).toEqual([true, true]);
    expect(mean(values)).toBeCloseTo(5, 1);
    expect(variance(values) / (kept * (5 * relativeSd) ** 2)).toBeCloseTo(1, 1);
  });

  test('has usual values that are a normal cut at two deviations', () => {
    const usual = list(1000, (i) => draw(bounded(0), 1000, i, 1)[0]);
    expect(mean(usual)).toBeCloseTo(5);
    expect(variance(usual)).toBeCloseTo(0.7737 * 4, 1);
  });

  test('is constant between equal bounds, and takes them in either order', () => {
    expect(new Set(draw(bounded(10, 3, 3)))).toEqual(new Set([3]));
    expect(mean(draw(bounded(0.4, 9, 1)))).toBeCloseTo(5, 1);
  });
});

describe('a sweep of spreads', async () => {
  const small = { slots: 1200, planningSlots: 600 };
  const solution = await solveModel('programs-study', { ...small, relativeSds: [0, 0.1, 0.3] });
  const [none, some, much] = solution.result.bySpread;

  test("has the paper's figure 8: OPT gains from spread, PRED starts at OPT and loses, and LIN hardly moves", () => {
    expect(much.opt.cost).toBeLessThan(0.95 * none.opt.cost);
    expect(none.pred.gap).toBeCloseTo(0, 1);
    expect(much.pred.gap).toBeGreaterThan(much.lin.gap);
    expect(much.lin.cost / none.lin.cost).toBeCloseTo(1, 1);
  });

  test('equals solving at that spread', async () => {
    const { result } = await solveModel('programs-study', { ...small, 'customers.discomfort.relativeSd': 0.1 });
    expect(some.pred).toEqual(result.pred);
    expect(some.largestGap.pred).toBe(Math.max(...result.byCapacityCost.map(({ pred }) => pred.gap)));
    expect(some.byCommitment).toEqual(result.byCommitment.map(({ commitment, linPlus }) => ({ commitment, linPlus })));
  });

  test('is in the report, with where the 10% holds and what is not reproduced', async () => {
    const page = JSON.stringify(await solutionPage(solution));
    expect(page).toContain('PRED is within 10% up to a spread of 0.1, and not at 0.3.');
    expect(page).toMatch(/Not reproduced from the paper.*saving of 7 to 8%/);
  });

  test('is refused for listed customers', () => {
    const given = randomCase({ seed: 1, customers: 2, slots: 5 });
    expect(() => solve({ ...given, relativeSds: [0.1] })).toThrow(/relativeSds needs `customers`/);
  });
});

test('the capacity needed is the largest mismatch once all sit out, and at most that held while none does', () => {
  const customers = [{ deviation: [1, -3, 2], discomfort: 1 }];
  const { lin, byCommitment } = solve({ capacityCost: 1, mismatchCost: 1, customers, commitments: [0, 1] });
  expect(byCommitment[0].linPlus.neededCapacity).toBe(3);
  expect(byCommitment[1].linPlus.neededCapacity).toBeLessThanOrEqual(lin.capacity + 1e-9);
});
