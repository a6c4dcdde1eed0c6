import { expect, test } from 'vitest';
import { crossing } from '../../src/math/roots.js';

test.each([
  ['a cube root', (x) => x ** 3 - 2, Math.cbrt(2)],
  ['a step', (x) => (x < Math.E ? -1 : 5), Math.E],
  ['the start of a stretch at 0', (x) => Math.min(0, x - 1.25), 1.25],
  ['the low end', (x) => x + 1, 0],
  ['the high end', (x) => x - 9, 4],
])('it finds %s', (_, rising, root) => expect(crossing(rising, 0, 4)).toBeCloseTo(root, 10));

test('a smooth function takes far fewer calls than the 40 of bisection', () => {
  let calls = 0;
  crossing((x) => (calls++, Math.exp(x) - 3), 0, 4);
  expect(calls).toBeLessThan(14);
});
