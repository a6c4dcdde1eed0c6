// What a store earns without foresight. The files are in test/cases/strategies, and work out their own answers.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../../src/math/random.js';
import { loadSolver, minimize, Program } from '../../../src/math/solver.js';
import { mean, sum } from '../../../src/math/statistics.js';
import { expectNear, outcomeOf, runsOf, town } from '../../support/cases.js';
import { lacksPublicData, publicData } from '../../support/needs.js';

test('storage-large', async () => {
  const [a, b] = await runsOf('strategies/storage-large', { 'agents.store': null });
  expect(a.profit('store')).toBeGreaterThan(0.8 * 74_900);
  expect(b.cost - a.cost).toBeGreaterThan(55_000);
});

test('price-forecast-stages', async () => {
  const [a, b] = await runsOf('strategies/price-forecast-stages', { 'agents.battery.priceForecast': 50 });
  expect(a.powers('battery')).not.toEqual(b.powers('battery'));
  expectNear([...a.sold('battery'), ...b.sold('battery')], 0);
  expect(b.summary.warnings.join()).not.toMatch(/priceForecast/);
});

const WEEK = 168;

/** The powers that earn most at a day's prices, from empty. */
function bestDay(highs, prices) {
  const program = new Program();
  let level = program.column(0, 0, 0);
  const trades = prices.map((price) => {
    const [bought, sold, next] = [program.column(price, 0, 1), program.column(-price, 0, 1), program.column(0, 0, 2)];
    program.row(0, 0, [
      [level, 1],
      [bought, 0.9],
      [sold, -1],
      [next, -1],
    ]);
    level = next;
    return [bought, sold];
  });
  const { values } = minimize(highs, program);
  return trades.map(([bought, sold]) => values[sold] - values[bought]);
}

/** From the second week on: the worth of the day-ahead schedule, that of both markets, and that of a plain rule. */
async function battery(price, more) {
  const store = { id: 'battery', kind: 'storage', power: 1, energy: 2, chargeEfficiency: 0.9 };
  const run = await outcomeOf({ days: 56, ...more, agents: [{ id: 'outside', kind: 'grid', price }, town(10), store] });
  const [ahead, real, sold, delivered] = [
    run.prices('day-ahead'),
    run.prices('real-time'),
    run.sold('battery'),
    run.powers('battery'),
  ];
  const later = (value) => sum(ahead.map((_, t) => (t < WEEK ? 0 : value(t))));
  // The rule trades each day what would be best at the last seven days' mean prices.
  const highs = await loadSolver();
  const rule = ahead.flatMap((_, t) => {
    if (t % 24 > 0) return [];
    const usual = (hour) => mean(ahead.slice(Math.max(0, t - WEEK), t || 24).filter((_, i) => i % 24 === hour));
    return bestDay(highs, [...Array(24).keys()].map(usual));
  });
  const worth = mean(ahead);
  return {
    // Energy that the schedule leaves over, or lacks, counts at the mean price.
    schedule: later((t) => sold[t] * (ahead[t] - worth * (sold[t] > 0 ? 1 : 0.9))),
    both: later((t) => ahead[t] * sold[t] + real[t] * (delivered[t] - sold[t])),
    rule: later((t) => ahead[t] * rule[t]),
  };
}

describe("on a synthetic winter, a battery's schedule earns nearly what last week's mean prices would", () => {
  const SHAPE = [-12, -14, -16, -16, -13, -8, 2, 12, 14, 10, 6, 3, 0, -2, -2, 1, 7, 16, 18, 12, 5, 0, -4, -9];
  const random = randomStream('winter');
  let [level, noise] = [0, 0];
  // Windy and still spells move whole days, and weekends are cheap and flat.
  const forecast = Array.from({ length: 56 }, (_, day) => {
    level = 0.7 * level + 9 * random.normal();
    return SHAPE.map(
      (shape) => 45 + level + (day % 7 < 5 ? shape : shape / 2 - 8) + (noise = 0.8 * noise + 3 * random.normal()),
    );
  }).flat();
  const spiky = forecast.map(
    (price) => price + (noise = 0.6 * noise + 6 * random.normal()) + (random.uniform() < 0.01 ? 150 : 0),
  );

  test.each([
    ['real time repeats the day-ahead prices', forecast, 0.95],
    // It often comes to midnight with energy bought cheaply in real time, for which the schedule is charged the mean price.
    ['real time strays from them, with spikes', { forecast, actual: spiky }, 0.85],
  ])('where %s', async (_, price, share) => {
    const { schedule, both, rule } = await battery(price);
    expect(rule).toBeGreaterThan(1000);
    expect(schedule).toBeGreaterThan(share * rule);
    expect(both).toBeGreaterThan(rule);
  });
});

describe.skipIf(lacksPublicData())('and on real winters', () => {
  test('battery-germany-winter', async () => {
    const file = join(publicData, 'germany-prices-2019h1/Grosshandelspreise_2019_H1.csv');
    const price = { file, column: 'Deutschland/Luxemburg [€/MWh] Originalauflösungen' };
    const { schedule, both } = await battery(price, { start: '2019-01-01', timeZone: 'Europe/Berlin' });
    // The rule earns 1,968, and perfect foresight 2,755.
    expect(schedule).toBeGreaterThan(1870);
    expect(both).toBeGreaterThan(2410);
  });

  test('battery-new-england-winter', async () => {
    const file = join(publicData, 'operator-files/isone/2017_smd_hourly_WCMASS.converted.csv');
    const price = { forecast: { file, column: 'DA_LMP' }, actual: { file, column: 'RT_LMP' } };
    const { schedule, both } = await battery(price, { start: '2017-01-01', timeZone: 'America/New_York' });
    // The rule earns 1,840, and perfect foresight of day-ahead prices 2,444.
    expect(Math.min(schedule, both)).toBeGreaterThan(1750);
  });
});
