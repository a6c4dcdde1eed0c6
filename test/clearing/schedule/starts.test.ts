import { describe, expect, test } from 'vitest';
import { audit, fork, run } from '../../../src/index.js';
import { fresh, load, play } from '../../support/runs.js';

const plant = (id, capacity, marginalCost, more = {}) => ({ id, kind: 'generator', capacity, marginalCost, ...more });
const town = (demand) => ({ id: 'town', kind: 'retailer', demand });
const hours = (usual, others = {}, length = 24) => Array.from({ length }, (_, hour) => others[hour] ?? usual);
const committed = (agents, more = {}) => play({ market: { commitment: { lookAheadHours: 0 } }, agents, ...more });

const base = plant('base', 100, 20);
const colderStarts = [
  { hoursOff: 3, cost: 1000 },
  { hoursOff: 10, cost: 5000 },
];
const peaker = (more) => plant('peaker', 60, 50, { minOutput: 30, startCost: 400, initialOutput: 0, ...more });

describe('colder starts', () => {
  test.each([
    [2, 400],
    [2.9, 400],
    [3, 1000],
    [10, 5000],
    [undefined, 5000],
  ])('after %s hours off a start costs %i, and is made whole', async (initialHours, cost) => {
    const { summary } = await committed([base, peaker({ colderStarts, initialHours }), town(hours(80, { 0: 130 }))]);
    expect(summary.totals.productionCost).toBeCloseTo(20 * (23 * 80 + 100) + 50 * 30 + cost);
    expect(summary.agents.peaker.profit).toBeCloseTo(0);
  });

  test('the ISO runs a plant early to keep it warm', async () => {
    // An hour at its minimum costs 900 more than the base plant's: 1000 + 900 + 1000 is less than a cold start.
    const agents = [base, peaker({ colderStarts, initialHours: 9 }), town(hours(80, { 10: 130 }))];
    expect((await committed(agents)).powers('peaker')).toEqual(hours(0, { 0: 30, 10: 30 }));
  });

  test('real time starts the plant that is still warm', async () => {
    const demand = { forecast: 80, actual: hours(80, { 1: 130 }) };
    const cold = peaker({ id: 'cold', marginalCost: 40, colderStarts });
    const played = await committed([base, cold, peaker({ colderStarts, initialHours: 1 }), town(demand)]);
    expect([played.powers('cold')[1], played.powers('peaker')[1]]).toEqual([0, 30]);
  });

  test.each([true, false])('the time off carries over midnight and into a fork; commitment: %s', async (commitment) => {
    const demand = hours(80, { 21: 130, 26: 130 }, 48);
    const unit = peaker({ colderStarts, startCost: 1000, noLoadCost: 2000 });
    const scenario = { start: '2026-01-05', days: 2, market: { commitment }, agents: [base, unit, town(demand)] };
    const { folder, summary } = await run(scenario, { out: fresh() });
    expect(summary.totals.productionCost).toBeCloseTo(20 * (46 * 80 + 200) + 2 * (50 * 30 + 2000) + 5000 + 1000);
    expect((await audit(folder)).breaches).toEqual([]);
    expect((await fork(folder, { from: '2026-01-06', out: fresh() })).summary.digest).toBe(summary.digest);
  });
});

describe('start and stop limits', () => {
  const dear = plant('dear', 100, 1000);

  test('a plant starts early and stops late to keep within them', async () => {
    const agents = [base, peaker({ startLimit: 35, stopLimit: 45 }), town(hours(80, { 10: 160, 11: 160 }))];
    expect((await committed(agents)).powers('peaker')).toEqual(hours(0, { 9: 30, 10: 60, 11: 60, 12: 30 }));
  });

  test('they stand in for its ramps, which may be slower', async () => {
    const unit = peaker({ startLimit: 55, stopLimit: 50, rampUp: 5, rampDown: 5 });
    const played = await committed([base, unit, dear, town(hours(80, { 10: 155, 11: 150 }))]);
    expect(played.powers('peaker')).toEqual(hours(0, { 10: 55, 11: 50 }));
  });

  test('reserve counts towards both', async () => {
    const iso = { id: 'iso', kind: 'iso', reserves: [{ name: 'spin', requirement: hours(0, { 10: 20, 11: 20 }) }] };
    const agents = (limits) => [
      { ...base, reserve: false },
      peaker(limits),
      town(hours(80, { 10: 130, 11: 130 })),
      iso,
    ];
    const powers = async (limits) => (await committed(agents(limits))).powers('peaker');
    expect(await powers({ startLimit: 50, stopLimit: 50 })).toEqual(hours(0, { 10: 30, 11: 30 }));
    expect(await powers({ startLimit: 45 })).toEqual(hours(0, { 9: 30, 10: 30, 11: 30 }));
    expect(await powers({ stopLimit: 45 })).toEqual(hours(0, { 10: 30, 11: 30, 12: 30 }));
  });

  test('a plant that begins the run above its stop limit comes down first', async () => {
    const played = await committed([base, peaker({ initialOutput: 60, stopLimit: 40 }), town(80)]);
    expect(played.powers('peaker')).toEqual(hours(0, { 0: 30 }));
  });
});

test.each([true, false])('`mustTake` is produced as far as it is available; commitment: %s', async (commitment) => {
  const river = plant('river', [50, 50, 25, 50], 30, { mustRun: true, mustTake: [10, 0, 40, 45] });
  const played = await play({ market: { commitment }, agents: [base, river, town(40)] });
  expect(played.powers('river').slice(0, 4)).toEqual([10, 0, 25, 40]);
  expect(played.summary.totals.surplusEnergy).toBeCloseTo(6 * 5);
});

test.each([
  [{ startLimit: 20 }, /startLimit is 20, but must be at least `minOutput`, 30/],
  [{ stopLimit: 40, mustRun: true }, /stopLimit is not for a plant with `mustRun`/],
  [{ colderStarts: [{ hoursOff: 2, cost: 100 }] }, /cost is 100, but must be at least the 400 of a warmer start/],
  [{ colderStarts: [colderStarts[0], colderStarts[0]] }, /hoursOff is 3, but must be above the 3 before it/],
  [{ mustTake: 40 }, /mustTake needs `mustRun`/],
])('%j is refused', async (keys, message) => {
  await expect(load({ agents: [peaker(keys), town(1)] })).rejects.toThrow(message);
});
