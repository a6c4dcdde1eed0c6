import { expect, test } from 'vitest';
import { between, expectNear, hours, outcomeOf, plant, town } from '../../support/cases.js';
import { load } from '../../support/runs.js';

const coal = (more = {}) => plant('coal', 200, 20, { reserve: { price: 8 }, ...more });
const peaker = (more = {}) =>
  plant('peaker', 40, 90, { minOutput: 10, startCost: 300, initialOutput: 0, reserve: { price: 1 }, ...more });
const iso = (more = {}) => ({
  id: 'iso',
  kind: 'iso',
  reserves: [{ name: 'backup', requirement: 50, nonSpinning: true, ...more }],
});
const market = (...agents) => outcomeOf({ market: { commitment: { lookAheadHours: 0 } }, agents });

test.each([
  ['all of it', {}, {}, 40],
  ['none of a product that must be spinning', {}, { nonSpinning: false }, 0],
  ['none if real time cannot start it', { fastStart: false }, {}, 0],
  ['what is available', { availability: hours(1, { 5: 0.5, 6: 0.2 }) }, {}, hours(40, { 5: 20, 6: 0 })],
  ['what it ramps to in time', { rampUp: 90 }, { minutes: 10 }, 15],
  ['its minimum output, to which it starts at once', { rampUp: 30 }, { minutes: 10 }, 10],
  ['its limit for a start', { startLimit: 25 }, {}, 25],
  ['none until it has rested', { fastStart: true, minDownHours: 4, initialHours: 1 }, {}, between(3, 24, 40)],
  ['none if it costs more than the cap', { marginalCost: 3001 }, {}, 0],
])('a plant that is off holds %s', async (_, own, product, held) => {
  const a = await market(coal(), peaker(own), town(100), iso(product));
  expectNear(a.sold('peaker', 'backup'), held);
  expectNear(a.powers('peaker', 'real-time', 'backup'), held);
  expectNear(a.state('peaker', 'committed'), 0);
  expectNear(a.prices('day-ahead', 'backup'), 8);
});

test('after a run it holds none for its minimum down time', async () => {
  // It gives 15 MW at 10:00 and holds the other 25. It may start again at 14:00.
  const a = await market(
    coal(),
    peaker({ fastStart: true, minDownHours: 3 }),
    town(hours(100, { 10: 215 })),
    iso({ shortagePrice: 20 }),
  );
  expectNear(a.sold('peaker', 'backup'), hours(40, { 10: 25, 11: 0, 12: 0, 13: 0 }));
});

test('real time starts it when the reserve is needed, and it keeps its pay for that hour', async () => {
  const short = coal({ capacity: { forecast: 200, actual: hours(200, { 7: 70 }) } });
  const a = await market(short, peaker(), town(100), iso({ requirement: 40 }));
  expectNear(a.powers('peaker'), hours(0, { 7: 30 }));
  expectNear(a.powers('peaker', 'real-time', 'reserve-called'), [30]);
  expectNear([a.unserved, a.prices('real-time')[7]], [0, 90 + 1500]);
  expectNear(a.powers('peaker', 'real-time', 'backup'), hours(40, { 8: 0 }));
});

test('it is not started for a price that its reserve is worth more than', async () => {
  const dear = coal({ marginalCost: { forecast: 20, actual: hours(20, { 7: 500 }) } });
  const a = await market(dear, peaker(), town(100), iso());
  expectNear(a.powers('peaker'), 0);
});

test('an outage takes back its pay', async () => {
  const a = await market(
    coal(),
    peaker({ availability: { forecast: 1, actual: between(4, 6, 0, 1) } }),
    town(100),
    iso(),
  );
  expectNear(a.paid('peaker', 'backup'), 22 * 40 * 8);
});

test('a downward product cannot be non-spinning', () =>
  expect(load({ agents: [coal(), iso({ direction: 'down' })] })).rejects.toThrow(/nonSpinning is only for upward/));
