import { expect, test } from 'vitest';
import { expectNear, outcomeOf, plant, town } from '../../support/cases.js';
import { load } from '../../support/runs.js';

const iso = (...reserves) => ({ id: 'iso', kind: 'iso', reserves });
/** It offers only some products, each at its own price. */
const offering = (prices) => ({
  order: ({ product, truthful }) =>
    product === 'energy' ? truthful : product in prices ? [prices[product], 0, prices[product], 30] : [],
});
const market = (products, a, b) =>
  outcomeOf(
    {
      agents: [
        plant('base', 100, 10, { reserve: false }),
        plant('a', 90, 50),
        plant('b', 90, 50),
        town(80),
        iso(...products),
      ],
    },
    { strategies: { a: offering(a), b: offering(b) } },
  );
const [fast, slow] = [
  { name: 'fast', requirement: 10, minutes: 10, standsInFor: 'slow' },
  { name: 'slow', requirement: 25, minutes: 30 },
];
const first = (a, ...names) => names.map((name) => a.prices('day-ahead', name)[0]);
const shortage = (a) => a.summary.agents.iso.metrics.reserveShortage;

test('without the setting, the better product can be the cheaper', async () => {
  const a = await market([{ ...fast, standsInFor: undefined }, slow], { fast: 2 }, { slow: 7 });
  expectNear(first(a, 'fast', 'slow'), [2, 7]);
});

test('with it, the better one is bought until the prices meet', async () => {
  // All 30 MW of `fast` are taken, and 5 of `slow` make up the 35.
  const a = await market([fast, slow], { fast: 2 }, { slow: 7 });
  expectNear([a.sold('a', 'fast')[0], a.sold('b', 'slow')[0]], [30, 5]);
  expectNear(first(a, 'fast', 'slow'), [7, 7]);
  expectNear([a.paid('town', 'fast cost') + a.paid('town', 'slow cost'), shortage(a)], [-35 * 7 * 24, 0]);
});

test('a lesser product never stands in for a better one, and is bought where it costs the same', async () => {
  const a = await market([fast, slow], { fast: 7 }, { slow: 2 });
  expectNear([...first(a, 'fast', 'slow'), a.sold('a', 'fast')[0]], [7, 2, 10]);
  // Only 30 MW of `slow` are offered, so just the other 5 are bought as `fast`.
  const b = await market([fast, { ...slow, requirement: 35 }], { fast: 4 }, { slow: 4 });
  expectNear([b.sold('a', 'fast')[0], b.sold('b', 'slow')[0]], [15, 30]);
});

test('it passes down a chain, and a product that is wholly stood in for still has a price', async () => {
  const chain = [fast, { ...slow, requirement: 5, standsInFor: 'last' }, { name: 'last', requirement: 10 }];
  const a = await market(chain, { fast: 2 }, { slow: 9, last: 7 });
  expectNear([a.sold('a', 'fast')[0], ...first(a, 'fast', 'slow', 'last'), shortage(a)], [25, 2, 2, 2, 0]);
});

test("a shortage of the lesser one raises the better one's price", async () => {
  const a = await market([fast, { ...slow, shortagePrice: 100 }], { fast: 2 }, {});
  expectNear([...first(a, 'fast', 'slow'), shortage(a)], [100, 100, 5 * 24]);
});

test.each([
  [{ standsInFor: 'reserve' }, {}, /is not among `reserves`: fast, slow/],
  [{ standsInFor: 'fast' }, {}, /leads back to this product/],
  [{ minutes: 30 }, { standsInFor: 'fast' }, /leads back to this product/],
  [{ direction: 'down' }, {}, /is upward reserve/],
  [{ minutes: undefined }, {}, /due within 30 minutes, and this only within 60/],
  [{}, { sustainHours: 2 }, /`sustainHours` of 2, and this only of 1/],
  [{ nonSpinning: true }, {}, /must be spinning/],
])('a product with %o does not stand in for one with %o', (better, lesser, message) =>
  expect(load({ agents: [town(10), iso({ ...fast, ...better }, { ...slow, ...lesser })] })).rejects.toThrow(message),
);
