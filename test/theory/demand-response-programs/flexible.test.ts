import fc from 'fast-check';
import { expect, test } from 'vitest';
import { randomStream } from '../../../src/math/random.js';
import {
  allowanceOf,
  auditor,
  dearestSlots,
  percentilesOf,
  skipRule,
} from '../../../src/theory/demand-response-programs/designs/flexible.js';
import { list, total } from './support.js';

const decide = (history, values, allowance, seed = 0) =>
  values.map(skipRule(percentilesOf(history), allowance, values.length, randomStream(seed)));

test('the allowance is rounded down, but not by rounding error', () => {
  expect([allowanceOf(0.8, 60), allowanceOf(0.8, 24), allowanceOf(1, 9), allowanceOf(0, 9)]).toEqual([12, 4, 0, 9]);
});

test('hindsight marks just the allowance, also among equals', () => {
  const mark = dearestSlots(Float64Array.of(2, 10, 2, 1, 2));
  expect([0, 1, 3, 5].map((allowance) => mark(allowance).join(''))).toEqual(['00000', '01000', '11100', '11111']);
});

test('a customer uses its allowance and no more, whatever its history', () => {
  const values = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 50 });
  const property = fc.property(values, values, fc.nat(100), (history, later, percent) => {
    const allowance = allowanceOf(percent / 100, later.length);
    expect(decide(history, later, allowance).filter(Boolean)).toHaveLength(allowance);
  });
  fc.assert(property, { seed: 4 });
});

test('without hindsight it still skips nearly the dearest fifth', () => {
  // The dearest fifth of uniform draws has a mean of 0.9.
  const random = randomStream('uniform');
  const [history, later] = list(2, () => list(5000, random.uniform));
  const skips = decide(history, later, 1000);
  expect(total(later.filter((_, t) => skips[t])) / 1000).toBeCloseTo(0.9, 1.5);
});

test('customers whose discomfort is constant do not skip together', () => {
  const flat = list(20, () => 1);
  const skips = list(500, (customer) => decide(flat, flat, 4, customer));
  for (const t of flat.keys()) expect(skips.filter((own) => own[t]).length / 500).toBeCloseTo(0.2, 0.8);
});

test('the audit scores the size of the mismatch in standard errors', () => {
  // Sizes 1, 1, 3, 3: mean 2 and variance 1. The mean of two drawn without replacement has a variance of 1/2 × 2/3.
  const score = auditor([1, -1, 3, -3]);
  expect(score([2, 3])).toBeCloseTo(Math.sqrt(3), 12);
  expect([score([0, 2]), score([]), score([0, 1, 2, 3]), auditor([0.1, -0.1, 0.1])([0])]).toEqual([0, 0, 0, 0]);
});
