import { expect, test } from 'vitest';
import { mean, variance } from '../../src/math/statistics.js';
import { createWorld } from '../../src/world/world.js';
import { load } from '../support/runs.js';

const drawn = (intercept, slope, more) => ({
  states: { beta: [2, 6], intercept, slope },
  revealed: 'intermediate',
  stream: 'weather',
  ...more,
});

test('one Beta state moves all series on its stream, and a Laplace error comes in real time', async () => {
  const agents = [
    { id: 'grid', kind: 'grid', price: drawn(50, -20, { forecast: 30 }) },
    { id: 'lse', kind: 'lse', load: 1, wind: drawn(10, 40, { laplaceScale: 0.1 }) },
  ];
  const scenario = await load({ days: 500, agents });
  const world = createWorld({ ...scenario, seed: '1', perfectForecasts: false });
  const days = Array.from({ length: 500 }, (_, i) => world.seriesOn(scenario.calendar.day(i)));
  const [price, wind] = [0, 1].map((n) => (stage) => days.flatMap((day) => day[n][stage]));

  // Beta(2, 6) has a mean of 1/4 and a variance of 1/48.
  expect([new Set(price('forecast')), new Set(wind('forecast'))]).toEqual([new Set([30]), new Set([20])]);
  const levels = wind('intermediate');
  const states = levels.map((level) => (level - 10) / 40);
  expect(mean(states)).toBeCloseTo(1 / 4, 2);
  expect(48 * variance(states)).toBeCloseTo(1, 1);
  expect(Math.max(...price('actual').map((value, i) => Math.abs(value - (50 - 20 * states[i]))))).toBeLessThan(1e-9);
  expect(mean(wind('actual').map((value, i) => Math.abs(value / levels[i] - 1)))).toBeCloseTo(0.1, 2);
});
