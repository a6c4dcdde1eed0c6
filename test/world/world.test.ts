import { expect, test } from 'vitest';
import { covariance, mean, variance } from '../../src/math/statistics.js';
import { createWorld } from '../../src/world/world.js';
import { folderWith, load } from '../support/runs.js';

async function draw(plant, settings) {
  const scenario = await load({
    days: 1500,
    agents: [{ id: 'plant', kind: 'generator', capacity: 1, ...plant }],
    ...settings,
  });
  const world = createWorld({ ...scenario, seed: '1', perfectForecasts: scenario.settings.perfectForecasts });
  const days = Array.from({ length: scenario.calendar.days }, (_, i) => world.seriesOn(scenario.calendar.day(i))[0]);
  return Object.fromEntries(
    ['forecast', 'intermediate', 'actual'].map((stage) => [stage, days.flatMap((day) => day[stage])]),
  );
}

test('errors have their stated size, sharpen by stage, and are correlated over midnight too', async () => {
  const error = { sd: 10, correlationHours: 4, intermediateShare: 0.75 };
  const { forecast, intermediate, actual } = await draw({ capacity: { forecast: 500, error } });
  expect(new Set(forecast)).toEqual(new Set([500]));
  expect(mean(actual)).toBeCloseTo(500, 0);
  expect(variance(actual) / 100).toBeCloseTo(1, 1);
  expect(variance(actual.map((value, i) => value - intermediate[i])) / 25).toBeCloseTo(1, 1);
  const at = (hour) => actual.filter((_, i) => i % 24 === hour);
  expect(covariance(at(23).slice(0, -1), at(0).slice(1)) / 100).toBeCloseTo(Math.exp(-1 / 4), 1);
});

test('drawn values stay within their bounds', async () => {
  const { forecast, actual } = await draw({ availability: { actual: 0.9, error: { sd: 0.5 } } }, { days: 20 });
  expect([Math.min(...forecast), Math.max(...forecast), ...new Set(actual)]).toEqual([0, 1, 0.9]);
});

test.each([60, 15])(
  'outages have their rate and length, and come unannounced, at steps of %i minutes',
  async (stepMinutes) => {
    const { forecast, intermediate, actual } = await draw({ outages: { rate: 0.2, meanHours: 3 } }, { stepMinutes });
    expect(Math.abs(mean(actual) - 0.2)).toBeLessThan(0.015);
    const failures = actual.filter((out, i) => out && !intermediate[i]).length;
    expect((mean(actual) * 1500 * 24) / failures / 3).toBeCloseTo(1, 1);
    expect(actual.some((out, i) => i > 0 && out && !actual[i - 1] && (intermediate[i] || forecast[i]))).toBe(false);
  },
);

test('perfect forecasts make actual values equal them, and end outages', async () => {
  const settings = { days: 5, perfectForecasts: true };
  expect(new Set((await draw({ capacity: { forecast: 5, actual: 7 } }, settings)).actual)).toEqual(new Set([5]));
  expect(new Set((await draw({ outages: { rate: 0.9 } }, settings)).actual)).toEqual(new Set([0]));
});

test('finer data is averaged, coarser data is held, and too little is an error', async () => {
  const rows = Array.from({ length: 48 }, (_, i) => `${new Date(Date.UTC(2026, 0, 5, 0, 30 * i)).toISOString()},${i}`);
  const capacity = { file: `${folderWith({ 'mw.csv': ['time,MW', ...rows].join('\n') })}/mw.csv`, column: 'MW' };
  expect((await draw({ capacity }, { days: 1 })).actual.slice(0, 3)).toEqual([0.5, 2.5, 4.5]);
  expect((await draw({ capacity }, { days: 1, stepMinutes: 15 })).actual.slice(0, 5)).toEqual([0, 0, 1, 1, 2]);
  await expect(draw({ capacity }, { days: 2 })).rejects.toThrow(
    /agents.plant.capacity .*covers 2026-01-05T00:00Z to 2026-01-06T00:00Z/,
  );
});
