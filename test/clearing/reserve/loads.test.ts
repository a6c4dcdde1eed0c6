import { expect, test } from 'vitest';
import { buy, sell } from '../../../src/market/curve.js';
import { sum } from '../../../src/math/statistics.js';
import { between, expectNear, hours, outcomeOf, plant, town } from '../../support/cases.js';
import { load } from '../../support/runs.js';

const coal = (more = {}) => plant('coal', 300, 20, { reserve: { price: 8 }, ...more });
const iso = (more = {}) => ({ id: 'iso', kind: 'iso', reserves: [{ name: 'spin', requirement: 50, ...more }] });
/** It runs at 10 MW from 08:00 to 11:00, and has until `end`. */
const works = (end, task = {}) => ({
  id: 'works',
  kind: 'alce',
  fixed: 5,
  shiftable: [{ window: [8, end], power: 10, hours: 3, ...task }],
  reserve: true,
});
const market = (flexible, product, options) =>
  outcomeOf({ agents: [coal(), flexible, town(100), iso(product)] }, options);

test.each([
  ['all that can wait, but not its fixed load', works(16), {}, { 8: 10, 9: 10, 10: 10 }],
  ['nothing of a task that fills its window', works(11), {}, {}],
  // One spare hour lets 10 MWh wait, which is 5 MW for two hours. At 10:00 those two hours are all that is left.
  ['only what its deadline allows for the time', works(12), { sustainHours: 2 }, { 8: 5, 9: 5 }],
  // 30, 20 and 10 MWh are left, over three hours.
  ['only the energy that is still to come', works(20), { sustainHours: 3 }, { 8: 10, 9: 20 / 3, 10: 10 / 3 }],
  ['nothing of a task that has begun and cannot pause', works(16, { uninterruptible: true }), {}, { 8: 10 }],
  ['nothing downward', works(16), { direction: 'down' }, {}],
])('a deferrable load holds %s', async (_, flexible, product, held) => {
  const a = await market(flexible, product);
  expectNear(a.sold('works', 'spin'), hours(0, held));
  expectNear(a.paid('works', 'day-ahead spin') + a.paid('works', 'not delivered'), 8 * sum(Object.values(held)));
});

test('it gives way before other load is shed, and catches up later', async () => {
  const short = coal({ capacity: { forecast: 300, actual: hours(300, { 9: 108 }) } });
  const a = await outcomeOf({ agents: [short, works(16), town(100), iso()] });
  expectNear(a.powers('works'), hours(-5, { 8: -15, 9: -8, 10: -15, 11: -12 }));
  expectNear(a.unserved, 0);
  expectNear(a.powers('works', 'real-time', 'spin'), hours(0, { 8: 10, 9: 3, 10: 10 }));
});

test('buying more than it needs sells no more reserve, and what it does not draw is refunded', async () => {
  const order = ({ product, stage }) =>
    product !== 'energy' ? sell(1000, 0) : buy(stage === 'day-ahead' ? 40 : 5, 3000);
  const a = await market(works(16), {}, { strategies: { works: { order } } });
  expectNear(a.sold('works', 'spin'), between(8, 11, 10));
  expectNear(a.paid('works', 'day-ahead spin') + a.paid('works', 'not delivered'), 0);
});

test('a fleet holds the charging that can wait', async () => {
  // Ten vehicles need 4 MWh at 2 MW, and can lose 2 MWh before they leave.
  const cars = { count: 10, parked: [8, 11], capacity: 1, chargePower: 0.2, arrivalSoc: 0.4, desiredSoc: 0.8 };
  const fleet = { id: 'fleet', kind: 'aev', vehicles: [cars], chargeEfficiency: 1, reserve: true };
  const [hour, two] = [await market(fleet, {}), await market(fleet, { sustainHours: 2 })];
  expectNear(hour.powers('fleet', 'real-time', 'spin'), between(8, 10, 2));
  expectNear(two.powers('fleet', 'real-time', 'spin'), between(8, 9, 1));
});

test('demand that follows the price is reserve only while it is drawn', async () => {
  // At 20 it draws 30 − 10 MW. At 12:00 the price is 150 and, held back by the 100 that the ISO bid, it draws 5.
  const dear = coal({ marginalCost: { forecast: 20, actual: hours(20, { 12: 150 }) } });
  const mill = { id: 'mill', kind: 'retailer', demand: 30, slope: 0.5, reserve: { capacity: 15 } };
  const a = await outcomeOf({ agents: [dear, mill, town(100), iso({ shortagePrice: 100 })] });
  expectNear(a.sold('mill', 'spin'), 15);
  expectNear(a.powers('mill'), hours(-20, { 12: -5 }));
  expectNear(a.paid('mill', 'not delivered'), -10 * 8);
});

test.each([
  [{ kind: 'retailer', demand: 10 }, /reserve needs a `slope`/],
  [{ kind: 'lse', load: 10 }, /reserve is not for an lse/],
  [{ kind: 'aggregator', capacity: 10 }, /reserve is not for an aggregator/],
  [{ kind: 'grid', price: 10 }, /reserve is not for a grid/],
])('reserve is refused by name for %o', (agent, message) =>
  expect(load({ agents: [coal(), { id: 'other', ...agent, reserve: true }] })).rejects.toThrow(message),
);
