import { expect, test } from 'vitest';
import { atLeast, bidOf } from '../../../src/agents/flexible-load/bids.js';
import { Spread } from '../../../src/agents/flexible-load/spread.js';
import { leastAt } from '../../../src/market/curve.js';
import { sum } from '../../../src/math/statistics.js';
import { hours, outcomeOf, plant, runsOf, town } from '../../support/cases.js';

const LIMITS = { priceFloor: -100, priceCap: 1000 };
const SIX = ['l1', 'l2', 'l3', 'l4', 'l5', 'l6'];
const taken = (run) => -sum(SIX.flatMap((id) => run.powers(id)));
const paid = (run) => -sum(SIX.map((id) => run.profit(id))) / taken(run);

test('spreads a need until a further MW costs the same everywhere, and bids what it would cost elsewhere', () => {
  // 10 + x = 14 + (10 - x) at x = 7.
  const need = { energy: 10, room: [8, 8], powers: [0, 0] };
  const spread = new Spread([need], { hours: [1, 1], most: Infinity, cost: (i, power) => [10, 14][i] + power });
  expect(need.powers).toEqual([expect.closeTo(7, 0), expect.closeTo(3, 0)]);
  // At 19 it leaves 5 MW to the second hour. 2 MW do not fit there at any price.
  const bid = bidOf(spread.steps(0), LIMITS);
  expect([leastAt(bid, 19), leastAt(bid, 1000)]).toEqual([expect.closeTo(-5, 0), expect.closeTo(-2)]);
});

test('raises the dearest steps to a floor, and adds what they lack', () => {
  const steps = [{ power: 2, price: 10 }];
  expect(bidOf(atLeast(steps, { power: 1, price: 50 }), LIMITS)).toEqual([10, -2, 10, -1, 50, -1, 50, 0]);
  expect(bidOf(atLeast(steps, { power: 3, price: 50 }), LIMITS)).toEqual([50, -3, 50, 0]);
});

test('cheapest-herds', async () => {
  const earliest = Object.fromEntries(SIX.map((id) => [`agents.${id}.strategy`, 'earliest']));
  const [a, b] = await runsOf('strategies/cheapest-herds', earliest);
  expect([a.unserved, a.summary.warnings]).toEqual([0, []]);
  expect(taken(a)).toBeGreaterThan(13 * 300 - 1);
  expect(paid(a)).toBeLessThan(56);
  expect(paid(b)).toBeCloseTo(62, 0);
});

const car = { capacity: 0.06, chargePower: 0.01, arrivalSoc: 0.5, desiredSoc: 0.8 };

test.each([
  ['fleets', { kind: 'aev', vehicles: [{ ...car, count: 2000, parked: [0, 12] }] }],
  ['unbroken loads', { kind: 'alce', shiftable: [{ window: [0, 12], power: 18, hours: 2, uninterruptible: true }] }],
])('%s do not herd', async (_name, load) => {
  const run = await outcomeOf({
    days: 4,
    agents: [
      plant('plant', 200, 10, { quadraticCost: 0.15 }),
      town(hours(100, { 3: 98, 4: 98 })),
      ...SIX.map((id) => ({ id, strategy: 'cheapest', ...load })),
    ],
  });
  // 216 MWh a day are 18 MW for 12 hours, at about 10 + 0.3 x 118 = 45.4. All at once they would exceed the plant.
  expect([run.unserved, run.summary.warnings]).toEqual([0, []]);
  expect(taken(run)).toBeCloseTo(4 * 216);
  expect(paid(run)).toBeLessThan(47);
});

const heaters = {
  id: 'heaters',
  kind: 'alce',
  strategy: 'cheapest',
  adjustable: [{ window: [4, 20], maxPower: 60, energy: 120 }],
};
const lastDayCost = ({ days, ids }) => -days.at(-1).ledger.net.market[ids.indexOf('heaters')];

test('a load learns to move no faster than the cheap plant can ramp', async () => {
  const slow = plant('slow', 300, 10, { rampUp: 10, rampDown: 10 });
  const run = await outcomeOf({ days: 4, agents: [slow, plant('peaker', 100, 80), town(100), heaters] });
  // 7.5 MW for 16 hours need no peaker.
  expect(lastDayCost(run)).toBeCloseTo(120 * 10, 0);
  expect(run.unserved).toBe(0);
});

test('paid as bid, a load keeps what it bought at the mean price', async () => {
  const run = await outcomeOf({
    days: 4,
    market: { pricing: 'pay-as-bid' },
    agents: [
      plant('cheap', 100, 10),
      plant('dear', 200, 40, { quadraticCost: 0.1 }),
      town({ forecast: 130, error: { sd: 10 } }),
      heaters,
    ],
  });
  // With 7.5 MW the mean is (100 x 10 + 37.5 x 43.75) / 137.5 = 19.2. Each MWh moved in real time would cost 28 more.
  expect(lastDayCost(run) / 120).toBeCloseTo(19.2, 0);
});
