import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fork, run } from '../../../src/index.js';
import { fresh, play } from '../../support/runs.js';

const int = (min, max) => fc.integer({ min, max });
const tens = (min, max) => int(min, max).map((n) => 10 * n);
const plant = (id, capacity, marginalCost, more = {}) => ({ id, kind: 'generator', capacity, marginalCost, ...more });
const town = (demand) => ({ id: 'town', kind: 'retailer', demand });
const hours = (usual, others = {}, length = 24) => Array.from({ length }, (_, hour) => others[hour] ?? usual);

/** They never run, but with them there are too many choices for a search. */
const unused = Array.from({ length: 17 }, (_, i) =>
  plant(`unused-${i}`, 10, 900, { startCost: 1, initialOutput: 0, reserve: false }),
);

const terms = fc.record({
  capacity: tens(6, 12),
  marginalCost: int(10, 60),
  blocks: fc.constant([{ upTo: 45 }, { price: 8 }]),
  minOutput: tens(1, 3),
  noLoadCost: int(1, 300),
  startCost: int(0, 900),
  colderStarts: fc.constant([{ hoursOff: 4, cost: 1500 }]),
  minUpHours: int(1, 4),
  minDownHours: int(1, 3),
  rampUp: tens(1, 5),
  rampDown: tens(1, 5),
  startLimit: tens(3, 7),
  stopLimit: tens(3, 7),
  initialOutput: fc.constantFrom(0, 40),
});

test('the gap that it states covers the cost that the exact method finds', async () => {
  const fleets = fc.tuple(
    fc.array(terms, { minLength: 3, maxLength: 3 }),
    fc.array(int(60, 200), { minLength: 4, maxLength: 4 }),
  );
  for (const [fleet, levels] of fc.sample(fleets, { seed: 1, numRuns: Number(process.env.LAWS_MARKETS ?? 2) })) {
    const agents = [
      ...fleet.map((one, i) => ({ id: `g${i}`, kind: 'generator', ...one })),
      plant('last', 300, 120),
      town(levels.flatMap((level) => hours(level, {}, 6))),
    ];
    const costOf = async (method, more) => {
      const { summary, days, ids } = await play({
        market: { commitment: { method, gap: 0, lookAheadHours: 0 } },
        agents: [...agents, ...more],
      });
      const { productionCost, surplusEnergy } = summary.totals;
      return [productionCost + 501 * surplusEnergy, days[0].reports[ids.indexOf('iso')].states.commitmentGap[0]];
    };
    const [[least], [cost, gap]] = [await costOf('exact', []), await costOf('thorough', unused)];
    expect(cost * (1 - gap)).toBeLessThanOrEqual(least + 1e-3);
    expect(cost).toBeGreaterThanOrEqual(least - 1e-3);
    expect(cost).toBeLessThan(1.02 * least);
  }
});

test('a plant that looks idle at first is brought back for the reserve', async () => {
  const spare = plant('spare', 50, 80, { minOutput: 10, initialOutput: 0 });
  const iso = { id: 'iso', kind: 'iso', reserves: [{ name: 'spin', requirement: hours(0, { 5: 40 }) }] };
  const agents = [plant('base', 100, 20, { reserve: false }), spare, ...unused, town(80), iso];
  const played = await play({ market: { commitment: { method: 'thorough', lookAheadHours: 0 } }, agents });
  expect(played.powers('spare', 'day-ahead')).toEqual(hours(0, { 5: 10 }));
});

describe('the look-ahead', () => {
  // A stop at 22:00 saves two hours at its minimum, but keeps it off until 04:00.
  const slow = plant('slow', 60, 50, { minOutput: 30, minDownHours: 6, initialOutput: 30 });
  const lateHours = async (commitment, demand, more = []) => {
    const agents = [plant('base', 100, 20, { reserve: false }), slow, town(demand), ...more];
    return (await play({ market: { commitment }, agents })).powers('slow').slice(22);
  };
  const evening = { 20: 130, 21: 130 };

  test("in full, it sees tomorrow's reserve", async () => {
    const iso = { id: 'iso', kind: 'iso', reserves: [{ name: 'spin', requirement: hours(0, { 26: 20 }, 48) }] };
    expect(await lateHours(true, hours(80, evening, 48), [iso])).toEqual([0, 0]);
    expect(await lateHours({ fullLookAhead: true }, hours(80, evening, 48), [iso])).toEqual([30, 30]);
  });

  test("in full, it tells tomorrow's hours apart", async () => {
    // In steps, the need at 03:00 is taken to begin at 01:00.
    const demand = hours(80, { 20: 130, 27: 130 }, 48);
    expect(await lateHours(true, demand)).toEqual([30, 30]);
    expect(await lateHours({ fullLookAhead: true }, demand)).toEqual([0, 0]);
  });

  test('it ends at the horizon', async () => {
    const demand = hours(80, { ...evening, 26: 130 }, 48);
    expect(await lateHours({ horizonDays: 2 }, demand)).toEqual([30, 30]);
    expect(await lateHours({ horizonDays: 1 }, demand)).toEqual([0, 0]);
  });
});

test("a fork goes on from yesterday's plan as the run did", async () => {
  const twins = ['a', 'b'].map((id) => plant(id, 60, 50, { minOutput: 30, startCost: 400, initialOutput: 0 }));
  const market = { commitment: { method: 'thorough', fullLookAhead: true, horizonDays: 2 } };
  const agents = [plant('base', 100, 20), ...twins, ...unused, town(hours(80, { 10: 140, 14: 120 }))];
  const { folder, summary } = await run({ start: '2026-01-05', days: 2, market, agents }, { out: fresh() });
  expect(summary.totals.productionCost).toBeCloseTo(2 * (20 * (22 * 80 + 100 + 90) + 50 * 70 + 800));
  expect((await fork(folder, { from: '2026-01-06', out: fresh() })).summary.digest).toBe(summary.digest);
});
