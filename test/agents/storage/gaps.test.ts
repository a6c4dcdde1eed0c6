import { expect, test } from 'vitest';
import { chainOf, withDay } from '../../../src/agents/storage/strategies/gaps.js';
import { expectNear, hours } from '../../support/cases.js';

const day = { clock: [...Array(24).keys()] };
const recordOf = (realTime, days = 1) =>
  Array.from({ length: days }).reduce((record) => withDay(record, day, hours(50), realTime), undefined);
const swinging = day.clock.map((hour) => (hour % 2 ? 55 : 45));

test('learns the size of each gap, and what follows it', () => {
  const chain = chainOf(recordOf(swinging, 100), 0);
  expectNear(chain.gaps, [-0.1, 0.1]);
  expectNear(chain.chances(9).flat(), [0, 1, 1, 0]);
});

test('takes prices as certain where gaps are rare, or too small to cover its losses', () => {
  expect(chainOf(recordOf(hours(51)), 0)).toBeUndefined();
  const once = withDay(recordOf(hours(50, { 3: 500 })), day, hours(50), hours(50));
  expect(chainOf(once, 0)).toBeDefined();
  const later = [1, 2, 3].reduce((record) => withDay(record, day, hours(50), hours(50)), once);
  expect(chainOf(later, 0)).toBeUndefined();
  // Buying at 45 and selling at 55 covers a loss of about a fifth.
  expect(chainOf(recordOf(swinging), 0.15)).toBeDefined();
  expect(chainOf(recordOf(swinging), 0.25)).toBeUndefined();
});
