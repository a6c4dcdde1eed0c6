import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { audit, fork, replay, resume, run } from '../../src/index.js';
import { covariance, mean, variance } from '../../src/math/statistics.js';
import { createWorld } from '../../src/world/world.js';
import { expectNear, runsOf, town } from '../support/cases.js';
import { root } from '../support/needs.js';
import { fresh, load, play } from '../support/runs.js';

const wandering = (more = {}) => ({ forecast: 25, error: { sd: 4, correlationHours: 48, ...more } });
const gas = (keys, id = 'gas') => ({ id, kind: 'generator', capacity: 200, ...keys });

async function daysOf(keys, { days = 3, seed = '1', perfectForecasts = false } = {}) {
  const scenario = await load({ days, agents: [gas(keys)] });
  const world = createWorld({ ...scenario, seed, perfectForecasts });
  return Array.from({ length: days }, (_, i) => world.seriesOn(scenario.calendar.day(i))[0]);
}
const all = (days, stage) => days.flatMap((day) => day[stage]);

test('the day-ahead price follows the fuel, and a CfD takes that risk off the retailer', async () => {
  const [hedged, bare] = await runsOf('strategies/fuel-shock-day-ahead', { 'contracts.0.quantity': 0 });
  const realTime = hedged.prices('real-time');
  expectNear(hedged.prices('day-ahead'), realTime);
  expect(mean(realTime.map((price) => Math.abs(price - 50)))).toBeGreaterThan(5);
  // 100 MW for 28 days, sold at 60 and hedged at 50.
  const margin = 28 * 24 * 100 * 10;
  expectNear(hedged.profit('city'), margin);
  expect(Math.abs(bare.profit('city') - margin)).toBeGreaterThan(0.1 * margin);
  expectNear(hedged.profit('gas'), 0);
});

describe.each(['fuelPrice', 'carbonPrice'])('a drawn %s', (key) => {
  test.each([wandering(), { states: [20, 30] }])('%j is known a day ahead, and differs by seed', async (spec) => {
    const [one, other] = await Promise.all(['1', '2'].map((seed) => daysOf({ [key]: spec }, { seed })));
    expect(all(one, 'forecast')).toEqual(all(one, 'actual'));
    expect(all(one, 'intermediate')).toEqual(all(one, 'actual'));
    expect(all(one, 'forecast')).not.toEqual(all(other, 'forecast'));
  });

  test('can be revealed in real time instead, with the same actual values', async () => {
    const [early, late] = [
      await daysOf({ [key]: wandering() }),
      await daysOf({ [key]: wandering({ revealed: 'real-time' }) }),
    ];
    expect(new Set(all(late, 'forecast'))).toEqual(new Set([25]));
    expect(all(late, 'actual')).toEqual(all(early, 'actual'));
  });
});

test("tomorrow is expected at today's last error, fading, and the rest is news", async () => {
  const days = await daysOf({ fuelPrice: wandering() }, { days: 3000 });
  for (const { actual, ahead } of days.slice(0, 5))
    expectNear(
      ahead,
      ahead.map((_, i) => 25 + (actual[23] - 25) * Math.exp(-(i + 1) / 48)),
    );
  const expected = days.slice(0, -1).map(({ ahead }) => ahead[23]);
  const news = expected.map((value, i) => days[i + 1].actual[23] - value);
  expect(variance(news) / 16).toBeCloseTo(1 - Math.exp(-1), 1);
  expect(covariance(news, expected) / 16).toBeCloseTo(0, 1);
});

test("tomorrow's states are expected at their mean, and a Laplace error stays a surprise", async () => {
  const days = await daysOf({ fuelPrice: { states: [20, 30], laplaceScale: 0.1 } });
  expect(new Set(all(days, 'ahead'))).toEqual(new Set([25]));
  expect(new Set(all(days, 'forecast'))).toEqual(new Set([20, 30]));
  expect(all(days, 'actual')).not.toEqual(all(days, 'forecast'));
});

test.each([
  { forecast: 25, actual: 35 },
  { forecast: 25, states: [30, 40] },
])('%j keeps its forecast', async (fuelPrice) => {
  expect(new Set(all(await daysOf({ fuelPrice }), 'forecast'))).toEqual(new Set([25]));
});

test('forecasts around a given actual price still miss it', async () => {
  const days = await daysOf({ fuelPrice: { actual: 25, error: { sd: 4 } } });
  expect(new Set(all(days, 'actual'))).toEqual(new Set([25]));
  expect(variance(all(days, 'forecast'))).toBeGreaterThan(1);
  await expect(daysOf({ fuelPrice: { actual: 25, error: { sd: 4, revealed: 'day-ahead' } } })).rejects.toThrow(
    /fuelPrice.*no error left/,
  );
});

test("perfect forecasts keep the path, and know tomorrow's", async () => {
  const days = await daysOf({ fuelPrice: wandering() }, { perfectForecasts: true });
  expect(all(days, 'actual')).toEqual(all(await daysOf({ fuelPrice: wandering() }), 'actual'));
  expect(days[0].ahead).toEqual(days[1].actual);
});

test('plants on one stream pay one price, so the more efficient always runs first', async () => {
  const fuelPrice = wandering({ stream: 'gas' });
  const agents = [gas({ fuelPrice, efficiency: 0.5 }, 'new'), gas({ fuelPrice, efficiency: 0.49 }, 'old'), town(100)];
  expectNear((await play({ days: 5, agents })).powers('new', 'day-ahead'), 100);
});

test.each([
  [[gas({ fuelPrice: wandering({ intermediateShare: 0.2 }) }), town(100)], /intermediateShare.* is unused/],
  [[gas({ fuelPrice: wandering({ stream: 'cold' }) }), town(wandering({ stream: 'cold' }))], /gives away.*town.demand/],
])('settings that work against a price known a day ahead are warned of: %#', async (agents, warning) => {
  const warnings = [];
  await run({ start: '2026-01-05', agents }, { out: fresh(), onWarning: (text) => warnings.push(text) });
  expect(warnings.join('\n')).toMatch(warning);
});

test('a resumed or forked run stays on its path, and passes the audit', async () => {
  const scenario = { start: '2026-01-05', days: 3, agents: [gas({ fuelPrice: wandering() }), town(100)] };
  const { folder } = await run(scenario, { out: fresh() });
  const pricesIn = (run) => readFileSync(join(run, 'prices.csv'), 'utf8');
  const prices = pricesIn(folder);
  const forked = await fork(folder, { from: '2026-01-06', out: fresh() });
  rmSync(join(folder, 'checkpoints/2026-01-07.json.gz'));
  for (const one of [forked, await resume(folder)]) {
    expect(pricesIn(one.folder)).toBe(prices);
    expect((await audit(one.folder)).breaches).toEqual([]);
  }
});

test('a folder in which fuel was a real-time surprise replays, resumes and passes the audit', async () => {
  const folder = fresh();
  cpSync(join(root, 'test/fixtures/format-1/fuel'), folder, { recursive: true });
  const { digest } = JSON.parse(readFileSync(join(folder, 'summary.json'), 'utf8'));
  const warnings = [];
  expect((await replay(folder, { onWarning: (text) => warnings.push(text) })).summary.digest).toBe(digest);
  // Its plant offered at (25 + 0.2 × 50) / 0.5.
  expect(warnings.join()).toMatch(/first at 2026-01-05T00:00.*day-ahead energy price was 70 /);
  expect((await audit(folder)).breaches).toEqual([]);

  rmSync(join(folder, 'checkpoints/2026-01-06.json.gz'));
  const { summary } = await resume(folder);
  expect(await replay(folder)).toMatchObject({ summary, earlierDays: 1 });
  expect((await audit(folder)).breaches).toEqual([]);
});
