import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sum } from '../../../src/math/statistics.js';
import { day } from '../../support/fleets.js';
import { play } from '../../support/runs.js';

const market = (alce, grid = {}, rest = {}) => ({
  days: 1,
  agents: [
    { id: 'grid', kind: 'grid', price: 30, ...grid },
    { id: 'town', kind: 'alce', ...alce },
  ],
  ...rest,
});
const load = (run, stage) => run.powers('town', stage).map((power) => Math.round(-power * 1e9) / 1e9 + 0);

it('runs each load as soon as it can by default, never below its least power', async () => {
  const run = await play(
    market({
      fixed: 1,
      shiftable: [{ window: [3, 11], power: 2, hours: 2 }],
      adjustable: [{ window: [12, 20], minPower: 1.5, maxPower: 4, energy: 9 }],
    }),
  );
  const expected = day(1, { 3: 3, 4: 3, 12: 5, 13: 4.5, 14: 2.5 });
  expect([load(run, 'day-ahead'), load(run)]).toEqual([expected, expected]);
  expect(run.summary.agents.town.profit).toBeCloseTo(-30 * 37);
});

it.each([
  [false, { 4: 2, 8: 2 }],
  [true, { 7: 2, 8: 2 }],
])('moves a load to the cheapest hours (uninterruptible: %s)', async (uninterruptible, hours) => {
  const shiftable = [{ window: [3, 11], power: 2, hours: 2, uninterruptible }];
  const price = day(30, { 1: 0, 4: 10, 7: 20, 8: 12 });
  const run = await play(market({ shiftable, strategy: 'cheapest' }, { price }, { days: 2 }));
  expect(load(run)).toEqual([...day(0, hours), ...day(0, hours)]);
  expect(load(run, 'day-ahead').slice(24)).toEqual(day(0, hours));
});

it('sits out a real-time spike that it had not expected', async () => {
  const price = { forecast: day(30, { 4: 10, 6: 20 }), actual: day(30, { 4: 900, 6: 20 }) };
  const run = await play(
    market({ shiftable: [{ window: [3, 11], power: 2, hours: 1 }], strategy: 'cheapest' }, { price }),
  );
  expect(load(run)).toEqual(day(0, { 6: 2 }));
});

it('reports what a shortage leaves undone', async () => {
  const run = await play(
    market({ fixed: 1, shiftable: [{ window: [3, 5], power: 2, hours: 2 }] }, { importLimit: 2.5 }),
  );
  expect(run.summary.totals.unservedEnergy).toBeCloseTo(1);
  expect(run.summary.warnings).toEqual(['2026-01-05, town: shiftable[0] ended 1 MWh short']);
});

it('serves every load within its window, whatever the strategy, the step and the length of the day', async () => {
  const wild = {
    order({ own }, _, random) {
      own.prefer(own.tasks.map(() => 10 * random.normal()));
      const [price, power] = [60 * random.uniform(), 20 * random.normal()];
      return [
        [price, Math.min(0, power)],
        [price, Math.max(0, power)],
      ];
    },
  };
  const cases = fc.record({
    seed: fc.nat(999),
    stepMinutes: fc.constantFrom(60, 30, 15, 5),
    start: fc.constantFrom('2026-03-28', '2026-10-24'),
    strategy: fc.constantFrom('earliest', 'cheapest', 'wild'),
    hours: fc.constantFrom(1, 2.5, 4),
  });
  const check = async ({ strategy, hours, ...settings }) => {
    const alce = {
      fixed: 1,
      shiftable: [{ window: [22, 6], power: 2, hours, uninterruptible: true }],
      strategy: strategy === 'wild' ? 'earliest' : strategy,
    };
    const grid = { price: { forecast: [30, -5, 45, 20, 25], error: { sd: 15 } } };
    const run = await play(market(alce, grid, { days: 3, timeZone: 'Europe/Berlin', ...settings }), {
      strategies: strategy === 'wild' ? { town: wild } : {},
    });
    const clock = run.days.flatMap(({ day }) => day.clock.slice(0, day.count).map((hour) => hour + 24 * day.index));
    const extra = load(run).map((power) => power - 1);
    expect(extra.filter((power, i) => power < 0 || power > 2 || (power > 0 && (clock[i] + 2) % 24 >= 8))).toEqual([]);
    for (const opens of [22, 46]) {
      const night = extra.filter((_, i) => clock[i] >= opens && clock[i] < opens + 8);
      expect((sum(night) * settings.stepMinutes) / 60).toBeCloseTo(2 * hours);
      expect(night.map((power) => (power === 0 ? '.' : power === 2 ? 'F' : 'p')).join('')).toMatch(/^\.*p?F*p?\.*$/);
    }
  };
  await fc.assert(fc.asyncProperty(cases, check), { seed: 2, numRuns: 20 });
});
