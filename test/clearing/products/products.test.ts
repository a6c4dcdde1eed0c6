import { describe, expect, test } from 'vitest';
import { expectNear, outcomeOf, plant, runsOf, town } from '../../support/cases.js';
import { load } from '../../support/runs.js';

const repeated = (values, times = 24) => Array(times).fill(values).flat();
const hourly = (agents, market = {}, more = {}) =>
  outcomeOf({ stepMinutes: 15, market: { dayAheadMinutes: 60, ...market }, agents, ...more });

describe('day-ahead products longer than the step', () => {
  test('the hour trades its mean, and real time the rest', async () => {
    const [run] = await runsOf('designs/hourly-ahead-quarter-hourly-real-time');
    expectNear(run.sold('town'), repeated([-100], 96));
    expectNear(run.prices('day-ahead'), 20);
    expectNear(run.prices('real-time'), repeated([20, 20, 20, 50]));
    expectNear(run.profit('town'), -2225 * 24);
  });

  test('a plant sells its mean power at its mean cost', async () => {
    const run = await hourly([plant('solar', [0, 20, 40, 60], 0), plant('gas', 200, [10, 20, 30, 60]), town(100)]);
    expectNear(run.sold('solar'), 30);
    expectNear(run.sold('gas'), 70);
    expectNear(run.prices('day-ahead'), 30);
    // It is short by 30 at 10 and by 10 at 20, and long by 10 at 30 and by 30 at 60.
    expectNear(run.profit('solar'), 24 * (30 * 30 + (-300 - 200 + 300 + 1800) / 4));
    expectNear(run.profit('gas'), 0);
  });

  test('a product shorter than the step is refused', async () => {
    await expect(load({ market: { dayAheadMinutes: 15 }, agents: [town(1)] })).rejects.toThrow(
      /market.dayAheadMinutes.*at least stepMinutes/,
    );
  });
});
