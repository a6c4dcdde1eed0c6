// The sellers' files in test/cases/strategies, each of which works out its own answer.
import { expect, test } from 'vitest';
import { mean } from '../../../src/math/statistics.js';
import { expectNear, hours, outcomeOf, plant, runsOf, town } from '../../support/cases.js';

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

const outside = (gapAt, days) => ({
  id: 'outside',
  kind: 'grid',
  price: { forecast: 70, actual: hours(0, {}, 24 * days).map((_, i) => 70 + gapAt(i)) },
});

test('a mean-variance trader stops betting on a forecast gap that does not come true', async () => {
  // A gap lasts all day, so the forecast carries it past midnight, where it turns.
  const swings = outside((i) => (Math.floor(i / 24) % 2 === 0 ? 20 : -20), 7);
  const strategy = { name: 'mean-variance', riskAversion: 1e-3 };
  const run = await outcomeOf({ days: 7, agents: [swings, town(100, { strategy })] });
  // With no premium, buying its demand leaves no risk. A premium of 20 would move it by 20 / (0.001 x 400) = 50 MW.
  expectNear(run.sold('town').slice(-48), -100);
});

test('one outage that met a high price by chance does not undo a hedge', async () => {
  const availability = { forecast: 1, actual: hours(1, { 60: 0 }, 120) };
  const run = await outcomeOf({
    days: 5,
    agents: [
      outside((i) => ((i + Math.floor(i / 24)) % 2 === 0 ? 2 : -2), 5),
      plant('gas', 20, 40, { availability, strategy: 'mean-variance' }),
    ],
  });
  // It cannot move the price, so its best hedge is about all 20 MW. Taken at face value, the outage is one of a dozen
  // states, and takes off 20 x 32 x 2 / 12 / 4 = 27 MW.
  expect(Math.min(...run.sold('gas').slice(-24))).toBeGreaterThan(14);
});
