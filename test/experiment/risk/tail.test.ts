import jStat from 'jstat';
import seedrandom from 'seedrandom';
import { expect, test } from 'vitest';
import { onFrontier } from '../../../src/experiment/risk/cases.js';
import { tailDifference, tailEstimate } from '../../../src/experiment/risk/tail.js';

const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);

test('the worst half of 1 to 10, by hand', () => {
  // The edge is 6, so the terms are −4, −2, 0, 2, 4 and five of 6. Their squares about the mean of 3 add up to 130.
  const margin = 2.776445 * Math.sqrt(130 / 9 / 10);
  const { mean, low, high } = tailEstimate(upTo(10).reverse(), 0.5);
  expect(mean).toBe(3);
  expect(high).toBeCloseTo(3 + margin, 4);
  expect(low).toBeCloseTo(6 - 3 * Math.exp(margin / 3), 4);
});

test('a tail of fewer than five runs has no interval, and one without spread has no width', () => {
  expect(tailEstimate(upTo(49), 0.1)).toMatchObject({ low: null, high: null });
  expect(tailEstimate([7], 0.1)).toEqual({ mean: 7, low: null, high: null });
  expect(tailDifference(upTo(20), upTo(20), 0.1)).toEqual({ mean: 0, low: null, high: null });
  expect(tailEstimate(Array(50).fill(7), 0.1)).toEqual({ mean: 7, low: 7, high: 7 });
});

test('a sure sum added to every seed is a sure difference', () => {
  const more = upTo(100).map((value) => value + 8);
  expect(tailDifference(more, upTo(100), 0.1)).toEqual({ mean: 8, low: 8, high: 8 });
});

// The means of the worst tenth, from the closed forms.
const edge = jStat.normal.inv(0.9, 0, 1);
const NORMAL = -jStat.normal.pdf(edge, 0, 1) / 0.1;
const LOGNORMAL = (-Math.exp(0.5) * jStat.normal.cdf(1 - edge, 0, 1)) / 0.1;

/** In how many of 2,000 seeded samples an interval holds the truth. */
function coverage(seeds, truth, estimate) {
  const random = seedrandom(`${seeds}`);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const intervals = upTo(2000).map(() => estimate(() => upTo(seeds).map(normal)));
  return intervals.filter(({ low, high }) => low <= truth && truth <= high).length / 2000;
}

const loss = (draws) => draws.map((draw) => -Math.exp(draw));

test.each([
  ['a normal tail', NORMAL, (draw) => tailEstimate(draw(), 0.1), 0.95],
  ['the tail of a lognormal loss', LOGNORMAL, (draw) => tailEstimate(loss(draw()), 0.1), 0.93],
  ['the difference of two normal tails', 0, (draw) => tailDifference(draw(), draw(), 0.1), 0.93],
  [
    'what removing a lognormal loss gains',
    -LOGNORMAL,
    (draw) => tailDifference(draw().fill(0), loss(draw()), 0.1),
    0.83,
  ],
])('the interval covers %s', (_, truth, estimate, least) => {
  for (const seeds of [50, 200]) {
    const found = coverage(seeds, truth, estimate);
    expect(found).toBeGreaterThanOrEqual(least);
    expect(found).toBeLessThan(0.998);
  }
});

test('the frontier leaves out what is beaten in one figure and no better in the other, but not through rounding', () => {
  const points = [
    [10, 1],
    [8, 5],
    [8, 4],
    [7, 5],
    [8 + 1e-12, 5],
    [2, 6],
  ];
  expect(onFrontier(points)).toEqual([true, true, false, false, true, true]);
});
