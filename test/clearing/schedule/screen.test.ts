import fc from 'fast-check';
import { expect, test } from 'vitest';
import { selfScheduler } from '../../../src/clearing/schedule/commitment/self-schedule.js';
import { play } from '../../support/runs.js';

const int = (min, max) => fc.integer({ min, max });
const HOURS = 7;

const cases = fc.record({
  prices: fc.array(int(0, 60), { minLength: HOURS, maxLength: HOURS }),
  minUp: int(1, 3),
  minDown: int(1, 3),
  startCost: int(0, 500),
  startLimit: int(20, 50),
  stopLimit: int(20, 50),
  on: fc.boolean(),
  intervals: int(1, 4),
});

/** Of a plant of 20 to 50 MW at 30 a MWh and 40 an hour, whose start costs 300 more after three hours off. */
function profitOf(pattern, { prices, minUp, minDown, startCost, startLimit, stopLimit, on, intervals }) {
  let [profit, was, age] = [0, on, intervals];
  for (const [t, now] of pattern.entries()) {
    if (now !== was && age < (was ? minUp : minDown)) return -Infinity;
    if (now && !was) profit -= startCost + (age >= 3 ? 300 : 0);
    const most = Math.min(was ? 50 : startLimit, pattern[t + 1] === false ? stopLimit : 50);
    if (now) profit += (prices[t] - 30) * (prices[t] > 30 ? most : 20) - 40;
    [was, age] = [now, now === was ? age + 1 : 1];
  }
  return profit;
}

test("a plant's own schedule is the best of all its patterns", () => {
  const patterns = Array.from({ length: 2 ** HOURS }, (_, bits) =>
    Array.from({ length: HOURS }, (_, t) => Boolean(bits & (1 << t))),
  );
  for (const given of fc.sample(cases, { seed: 1, numRuns: 200 })) {
    const { prices, on, intervals, ...terms } = given;
    const switching = { ...terms, noLoadCost: 40, colderStarts: [{ intervals: 3, cost: terms.startCost + 300 }] };
    const plant = { agent: 0, limits: { type: 'plant', minOutput: 20, switching } };
    const curves = [[30, 0, 30, 50]];
    const periods = prices.map((_, start) => ({ start, length: 1, hours: 1, curves, physical: curves }));
    const schedule = selfScheduler(plant, switching, { on, intervals, output: on ? 20 : 0 }, periods, 1);
    const [chosen, zeros] = [new Uint8Array(HOURS), () => new Float64Array(HOURS)];
    const gain = schedule({ energy: prices, reserve: zeros() }, chosen, { energy: zeros(), reserve: zeros() });
    expect(gain).toBeCloseTo(Math.max(...patterns.map((pattern) => profitOf(pattern, given))));
    expect(profitOf([...chosen].map(Boolean), given)).toBeCloseTo(gain);
  }
});

test('a fleet of hundreds is committed in its merit order, with a gap that covers the split plant', async () => {
  const terms = { kind: 'generator', capacity: 10, noLoadCost: 20, startCost: 48, initialOutput: 0 };
  const plants = Array.from({ length: 420 }, (_, i) => ({ id: `g${i}`, marginalCost: 10 + i, ...terms }));
  const { summary, days, ids } = await play({
    market: { commitment: { method: 'thorough', lookAheadHours: 0 } },
    agents: [...plants, { id: 'town', kind: 'retailer', demand: 205 }],
  });
  const cost = 24 * (10 * (20 * 10 + 190) + 5 * 30 + 21 * 20) + 21 * 48;
  expect(summary.totals.productionCost).toBeCloseTo(cost);
  // No prices can bound the cost more closely than to half of the last plant's fixed costs.
  const [gap] = days[0].reports[ids.indexOf('iso')].states.commitmentGap;
  expect(gap * cost).toBeGreaterThan((24 * 20 + 48) / 2 - 1);
  expect(gap).toBeLessThan(0.005);
});
