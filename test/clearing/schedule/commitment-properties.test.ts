import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replay, resume, run } from '../../../src/index.js';
import { sum } from '../../../src/math/statistics.js';
import { committedMarkets, forAll, networkMarkets } from '../../support/networks.js';
import { fresh, play } from '../../support/runs.js';

const TINY = 1e-5;
const int = (min, max) => fc.integer({ min, max });

/** The lengths of the stretches of one state that both begin and end within the list. */
const stretches = (on, state) =>
  [...on.join('').matchAll(new RegExp(`(?<=${1 - state})${state}+(?=${1 - state})`, 'g'))].map(([all]) => all.length);

test('plants keep their minimum outputs, minimum times and ramps across days, whatever happens', () =>
  forAll(
    committedMarkets,
    async (market) => {
      const { days, ids, powers, summary } = await play(market);
      for (const { powers: all, prices } of days.flatMap((day) => day.outcomes))
        if (prices.length > 0) expect(Math.abs(sum(all))).toBeLessThan(TINY);
      expect(sum(Object.values(summary.agents).map((agent) => agent.market))).toBeCloseTo(0, 4);
      for (const plant of market.agents.filter((agent) => agent.kind === 'generator')) {
        const { id, capacity, minOutput, minUpHours, minDownHours, rampUp = Infinity, rampDown = Infinity } = plant;
        const reports = days.map((day) => day.reports[ids.indexOf(id)]);
        if (!reports[0].states) continue;
        const on = reports.flatMap((report) => report.states.committed);
        const sold = powers(id);
        const reliable = typeof capacity === 'number' && !plant.outages;
        expect(Math.min(...stretches(on, 0))).toBeGreaterThanOrEqual(minDownHours);
        if (reliable) expect(Math.min(...stretches(on, 1))).toBeGreaterThanOrEqual(minUpHours);
        expect(sold.filter((power, i) => !on[i] && power !== 0)).toEqual([]);
        if (reports.some((report) => report.surplus)) continue;
        sold.forEach((power, i) => {
          if (on[i]) expect(power).toBeGreaterThan(minOutput - TINY);
          if (i > 0)
            expect(power - sold[i - 1]).toBeLessThan((on[i - 1] ? rampUp : Math.max(minOutput, rampUp)) + TINY);
          if (i > 0 && reliable)
            expect(sold[i - 1] - power).toBeLessThan((on[i] ? rampDown : Math.max(minOutput, rampDown)) + TINY);
        });
        if (!reliable) continue;
        const [energy, spin, footroom] = ['energy', 'spin', 'footroom'].map((product) =>
          powers(id, 'day-ahead', product),
        );
        energy.forEach((power, i) => {
          expect(power + spin[i] + (powers(id, 'day-ahead', 'reserve')[i] ?? 0)).toBeLessThan(capacity + TINY);
          expect(spin[i]).toBeLessThan(rampUp / 3 + TINY);
          expect(footroom[i]).toBeLessThan(capacity - minOutput + TINY + Math.max(0, minOutput - capacity));
        });
      }
    },
    6,
  ));

test('under perfect forecasts real time keeps the schedule, and no committed plant at cost makes a loss', () =>
  forAll(
    committedMarkets,
    async (market) => {
      const agents = market.agents.filter((agent) => !['storage', 'aggregator'].includes(agent.kind));
      const { powers, days, ids } = await play({ ...market, agents, contracts: [], perfectForecasts: true, days: 1 });
      // A schedule that sheds load beside its reserve is not kept: real time calls the reserve.
      const called = days[0].outcomes.some(({ product }) => product === 'reserve-called');
      for (const { id, strategy, marginalCost } of agents) {
        if (!called) expect(powers(id)).toEqual(powers(id, 'day-ahead'));
        const { states, productionCost, surplus } = days[0].reports[ids.indexOf(id)];
        if (states?.committed && strategy === 'cost' && !surplus && marginalCost !== undefined)
          expect(days[0].ledger.net.market[ids.indexOf(id)] - productionCost).toBeGreaterThan(-1e-3);
      }
    },
    6,
  ));

const plant = fc.record({
  capacity: int(4, 10).map((n) => 10 * n),
  minOutput: int(0, 3).map((n) => 10 * n),
  marginalCost: int(10, 60),
  noLoadCost: int(1, 300),
  startCost: int(0, 3000),
  minUpHours: int(1, 3),
  minDownHours: int(1, 3),
  /** Above its minimum, in the first hour of a run. */
  firstRoom: int(0, 8).map((n) => 10 * n),
  /** What a start costs more after two hours off, and again after three. */
  cooling: int(0, 1500),
});

const withStarts = ({ firstRoom, cooling, ...one }) => ({
  ...one,
  startLimit: one.minOutput + firstRoom,
  colderStarts: [2, 3].map((hoursOff) => ({ hoursOff, cost: one.startCost + cooling * (hoursOff - 1) })),
});

/** The least cost of a day, by dynamic programming over each plant's hours on (positive) or off (negative). */
function leastCost(plants, demand) {
  let costs = new Map([[plants.map(() => -3).join(), 0]]);
  for (const load of demand) {
    const next = new Map();
    for (const [key, before] of costs) {
      const ages = key.split(',').map(Number);
      for (let mask = 0; mask < 2 ** plants.length; mask++) {
        const on = plants.map((_, i) => Boolean(mask & (1 << i)));
        if (
          plants.some((one, i) =>
            on[i] ? ages[i] < 0 && -ages[i] < one.minDownHours : ages[i] > 0 && ages[i] < one.minUpHours,
          )
        )
          continue;
        const running = plants.filter((_, i) => on[i]).sort((a, b) => a.marginalCost - b.marginalCost);
        let left = load - sum(running.map((one) => one.minOutput));
        const starts = plants.map((one, i) =>
          on[i] && ages[i] < 0 ? one.startCost + one.cooling * (-ages[i] - 1) : 0,
        );
        let cost = before + 501 * Math.max(0, -left) + sum(starts);
        for (const one of running) {
          const room = ages[plants.indexOf(one)] < 0 ? one.firstRoom : Infinity;
          const more = Math.max(0, Math.min(left, room, one.capacity - one.minOutput));
          cost += one.noLoadCost + one.marginalCost * (one.minOutput + more);
          left -= more;
        }
        cost += 2000 * Math.max(0, left);
        const state = ages
          .map((age, i) => (on[i] ? Math.min(3, Math.max(age, 0) + 1) : Math.max(-3, Math.min(age, 0) - 1)))
          .join();
        if (!(next.get(state) <= cost)) next.set(state, cost);
      }
    }
    costs = next;
  }
  return Math.min(...costs.values());
}

test('the exact method finds the cost that dynamic programming does', () =>
  forAll(
    fc.tuple(fc.array(plant, { minLength: 3, maxLength: 3 }), fc.array(int(0, 180), { minLength: 24, maxLength: 24 })),
    async ([plants, demand]) => {
      const { totals } = (
        await play({
          market: { commitment: { method: 'exact', gap: 0, lookAheadHours: 0 } },
          agents: [
            ...plants.map((one, i) => ({ id: `g${i}`, kind: 'generator', initialOutput: 0, ...withStarts(one) })),
            // The ISO would avoid shedding at any cost.
            { id: 'last', kind: 'generator', capacity: 200, marginalCost: 2000 },
            { id: 'town', kind: 'retailer', demand },
          ],
        })
      ).summary;
      expect(totals.productionCost + 501 * totals.surplusEnergy).toBeCloseTo(leastCost(plants, demand), 3);
    },
    6,
  ));

test.each([
  ['on a network', networkMarkets],
  ['under commitment', committedMarkets],
])('replay and resume are exact %s', (_, markets) =>
  forAll(
    markets,
    async (market) => {
      const { folder, summary } = await run(market, { out: fresh() });
      expect((await replay(folder)).summary).toEqual(summary);
      const cut = fresh();
      cpSync(folder, cut, { recursive: true });
      for (const file of ['summary.json', 'checkpoints/2026-03-29.json.gz']) rmSync(join(cut, file));
      expect((await resume(cut)).summary).toEqual(summary);
      for (const file of ['prices.csv', ...(market.network ? ['flows.csv'] : [])])
        expect(readFileSync(join(cut, file), 'utf8')).toBe(readFileSync(join(folder, file), 'utf8'));
    },
    2,
  ),
);
