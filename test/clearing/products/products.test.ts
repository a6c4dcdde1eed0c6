import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explain, fork, replay, resume, run } from '../../../src/index.js';
import { expectNear, outcomeOf, plant, runsOf, town } from '../../support/cases.js';
import { fresh, load } from '../../support/runs.js';

const repeated = (values, times = 24) => Array(times).fill(values).flat();
const hourly = (agents, market = {}, more = {}) =>
  outcomeOf({ stepMinutes: 15, market: { dayAheadMinutes: 60, ...market }, agents, ...more });

describe('day-ahead products longer than the step', () => {
  test('the hour trades its mean, and real time the rest', async () => {
    const [day] = await runsOf('designs/hourly-ahead-quarter-hourly-real-time');
    expectNear(day.sold('town'), repeated([-100], 96));
    expectNear(day.prices('day-ahead'), 20);
    expectNear(day.prices('real-time'), repeated([20, 20, 20, 50]));
    expectNear(day.profit('town'), -2225 * 24);
  });

  test('a plant sells its mean power at its mean cost', async () => {
    const day = await hourly([plant('solar', [0, 20, 40, 60], 0), plant('gas', 200, [10, 20, 30, 60]), town(100)]);
    expectNear(day.sold('solar'), 30);
    expectNear(day.sold('gas'), 70);
    expectNear(day.prices('day-ahead'), 30);
    // It is short by 30 at 10 and by 10 at 20, and long by 10 at 30 and by 30 at 60.
    expectNear(day.profit('solar'), 24 * (30 * 30 + (-300 - 200 + 300 + 1800) / 4));
    expectNear(day.profit('gas'), 0);
  });

  test.each([
    ['2026-03-29', 60, 23, [0, 1, 2]],
    ['2026-10-25', 60, 25, [0, 1, 2, 3]],
    // The first product has three hours in spring, and five in autumn.
    ['2026-03-29', 240, 23, [1, 1, 1, 4.5]],
    ['2026-10-25', 240, 25, [2, 2, 2, 2, 2, 6.5]],
  ])('on %s, products of %d minutes follow the clock', async (start, dayAheadMinutes, count, first) => {
    const demand = Array.from({ length: 4 * count }, (_, t) => 10 + Math.floor(t / 4));
    const store = { id: 'store', kind: 'storage', power: 1, energy: 2.5 };
    const day = await outcomeOf(
      {
        start,
        timeZone: 'Europe/Berlin',
        stepMinutes: 15,
        market: { dayAheadMinutes },
        agents: [plant('gas', 99, 9), town(demand), store],
      },
      { strategies: { store: { order: () => [50, -1, 50, 0] } } },
    );
    const bought = day.sold('town').map((power) => -power - 10);
    expect(bought).toHaveLength(4 * count);
    expectNear(
      bought.slice(0, 4 * first.length),
      first.flatMap((power) => repeated([power], 4)),
    );
    expectNear(
      day.sold('store').reduce((total, power) => total - power / 4, 0),
      2.5,
    );
  });

  test('with the same inputs all through each hour, the market is that of hourly steps', async () => {
    const terms = { minOutput: 30, startCost: 400, noLoadCost: 100, minUpHours: 2, minDownHours: 3, initialOutput: 0 };
    const iso = { id: 'iso', kind: 'iso', reserves: [{ name: 'spin', requirement: 5, minutes: 10 }] };
    const fleet = [plant('base', 100, 20, { rampUp: 40, rampDown: 40 }), plant('peaker', 60, 50, terms), iso];
    const demand = [40, 70, 80, 110, 140, 80];
    const slow = await outcomeOf({ market: { commitment: true }, agents: [...fleet, town(demand)] });
    const quarters = (values) => values.flatMap((value) => repeated([value], 4));
    const fast = await hourly([...fleet, town(quarters(demand))], { commitment: true });
    expectNear(fast.sold('peaker'), quarters(slow.sold('peaker')));
    expectNear(fast.prices('day-ahead'), quarters(slow.prices('day-ahead')));
    expect(fast.profit('peaker')).toBeGreaterThan(-0.01);
  });

  test('the ISO commits for the peak within the hour, and makes the plant whole', async () => {
    const peaker = plant('peaker', 60, [40, 60, 40, 60], {
      minOutput: 10,
      minUpHours: 24,
      fastStart: false,
      initialOutput: 0,
    });
    const day = await hourly([plant('coal', 110, 20), peaker, town([130, 90, 90, 90])], { commitment: true });
    expectNear([...day.sold('peaker'), day.unserved, day.profit('peaker')], 0);
    expectNear(day.powers('peaker'), repeated([20, 10, 10, 10]));
    expectNear(day.paid('peaker', 'make-whole'), (24 * 10 * (40 + 20 + 40)) / 4);
  });

  test('a plant whose cost varies within the hour is made whole for all of it', async () => {
    const gas = plant('gas', 100, [10, 20, 30, 60], { noLoadCost: 100 });
    const day = await hourly([gas, town(50)], { commitment: true });
    expectNear([day.paid('gas', 'make-whole'), day.profit('gas')], [2400, 0]);
  });

  test('the shape that was forecast calls no reserve', async () => {
    const iso = { id: 'iso', kind: 'iso', reserveShare: 0.1, contingencySize: 0 };
    const day = await hourly([plant('solar', [0, 20, 40, 60], 0), plant('gas', 200, 30), town(100), iso]);
    expectNear(day.sold('gas', 'reserve'), 10);
    expect(day.powers('gas', 'real-time', 'reserve-called')).toEqual([]);
  });

  test('a block that covers half of a product sells half as much in all of it', async () => {
    const mill = plant('mill', 40, 99, { strategy: { name: 'block', from: 0.5, to: 2, price: 5 } });
    const day = await hourly([mill, plant('gas', 200, 30), town(100)]);
    expectNear(day.sold('mill').slice(0, 9), [20, 20, 20, 20, 40, 40, 40, 40, 0]);
  });

  test('with dual pricing and linked blocks, a run replays, explains, forks and resumes', async () => {
    const strategy = { name: 'block', to: 12, power: 10, price: 35, children: [{ price: 20, minShare: 0.5 }] };
    const scenario = {
      start: '2026-01-05',
      days: 2,
      stepMinutes: 30,
      market: { dayAheadMinutes: 60, imbalance: 'dual' },
      agents: [
        plant('mill', 40, 20, { strategy }),
        plant('gas', 100, 30, { quadraticCost: 0.1 }),
        town({ forecast: [70, 90], error: { sd: 5 } }),
      ],
    };
    const { folder, summary } = await run(scenario, { out: fresh() });
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('mill');
    expect((await replay(folder)).summary.digest).toBe(summary.digest);
    expect((await fork(folder, { from: '2026-01-06', out: fresh() })).summary.digest).toBe(summary.digest);
    const [ahead] = (await explain(folder, { at: '2026-01-05T00:30' })).auctions;
    expectNear([ahead.volume, ahead.orders.find(({ agent }) => agent === 'mill').power], [80, 40]);

    const [out, stop] = [fresh(), new AbortController()];
    const onProgress = (done) => done === 1 && stop.abort();
    await expect(run(scenario, { out, signal: stop.signal, onProgress })).rejects.toThrow();
    expect((await resume(out)).summary.digest).toBe(summary.digest);
  });

  test('a product shorter than the step is refused', async () => {
    await expect(load({ market: { dayAheadMinutes: 15 }, agents: [town(1)] })).rejects.toThrow(
      /market.dayAheadMinutes.*at least stepMinutes/,
    );
  });
});
