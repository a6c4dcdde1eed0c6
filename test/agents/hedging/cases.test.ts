// The sellers' files in test/cases/strategies, each of which works out its own answer.
import { expect, test } from 'vitest';
import { mean } from '../../../src/math/statistics.js';
import { runsOf } from '../../support/cases.js';

test('two supply-function sellers learn the linear equilibrium', async () => {
  const told = {
    name: 'supply-function',
    firstStage: 'real-time',
    residualDemand: { constant: 586, linear: -10 },
    shock: { uniform: [-300, 300] },
  };
  const runs = await runsOf('strategies/sf-duopoly', { 'agents.east.strategy': told, 'agents.west.strategy': told });
  const [learnt, known] = runs.map((run) => run.prices('real-time').slice(-168));
  expect(Math.abs(mean(known) - 42.4)).toBeLessThan(0.5);
  expect(mean(learnt.map((price, i) => Math.abs(price - known[i])))).toBeLessThan(0.5);
});

test('a supply-function seller that cannot move the price sells all it has', async () => {
  const [run] = await runsOf('strategies/sf-price-taker');
  expect(run.profit('small')).toBeCloseTo(791_000, 2);
  expect(Math.min(...run.powers('small'))).toBeCloseTo(100, 6);
});

test('one spike does not derail mean-variance traders', async () => {
  const runs = await runsOf('strategies/mv-one-spike', { 'agents.nuclear.availability': 1 });
  const [tripped, calm] = runs.map((run) => run.prices('day-ahead').slice(120));
  expect(Math.max(...runs[0].prices('real-time'))).toBe(3000);
  expect(tripped.filter((price, i) => price < 0.75 * calm[i] || price > 2 * calm[i])).toEqual([]);
  expect(Math.abs(mean(tripped) / mean(calm) - 1)).toBeLessThan(0.15);
  const peaks = runs[0].powers('city', 'day-ahead').filter((_, i) => i >= 120 && i % 24 === 18);
  expect(Math.max(...peaks.map((power) => Math.abs(power + 800)))).toBeGreaterThan(5);
});
