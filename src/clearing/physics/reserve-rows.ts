// The limits of `store-reserve.ts`, `load-reserve.ts` and `standby.ts`, as the rows of a linear program.
import { cut, type Curve, type PriceLimits } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import type { LiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { sum } from '../../math/statistics.js';
import { lastingOf } from './load-reserve.js';
import type { Load, Margin, Period, Plant, Reserve, Store } from './resource.js';
import { scaled, termsOf, type Position, type StorePosition, type Transition } from './rows.js';
import { mayStandBy, reachFromStart } from './standby.js';
import { backingPerMw } from './store-reserve.js';

/** Reserve fits within a store's power and its charge. The last period's margin stands for the reserve of those after it. */
export function addBacking(program: LiveProgram, { agent, limits }: Store, positions: readonly StorePosition[]): void {
  const { power, chargePower, capacity = Infinity } = limits.reserve!;
  for (const direction of ['up', 'down'] as const) {
    const [sign, end, rated] = direction === 'up' ? [1, limits.min, power] : [-1, limits.max, chargePower];
    const marginIn = ({ margins }: Period): Margin | undefined =>
      margins?.get(agent)?.find((one) => one.direction === direction);
    const first = positions[0].period;
    const called = marginIn(first)?.called ?? 0;
    const addRow = (period: Period, backing: readonly Term[], level: number): void =>
      void program.row(-Infinity, (period === first ? 0 : called) - sign * end, [...backing, [level, -sign]]);
    for (const { period, terms, reserve, levels } of positions) {
      const held = reserve.filter((one) => one.product.direction === direction && one.terms.length > 0);
      if (held.length === 0) continue;
      program.row(-Infinity, rated, [...termsOf(held), ...scaled(terms, sign)]);
      if (held.length > 1) program.deferRow(-Infinity, capacity, termsOf(held));
      const backing = held.flatMap((one) => scaled(one.terms, backingPerMw(limits, one.product)));
      for (const level of levels) addRow(period, backing, level);
    }
    const { period, levels } = positions.at(-1)!;
    const margin = marginIn(period);
    if (margin) addRow(period, [[program.column(-margin.worth / period.hours, 0, margin.energy), 1]], levels[1]);
  }
}

/** Adds a load's order in layers, of which only those beyond what it must draw hold its reserve. */
export function addLayers(
  program: LiveProgram,
  load: Load,
  period: Period,
  reserve: Position['reserve'],
  addOrder: (curve: Curve) => Term[],
): Position {
  const tiers = lastingOf(load, period, reserve);
  const tops = [...new Set(tiers.map(({ ceiling }) => ceiling))].sort((a, b) => a - b).concat(Infinity);
  const layers = tops.map((top, i) => addOrder(cut(period.curves[load.agent], tops[i - 1] ?? -Infinity, top)));
  for (const { members, ceiling, most } of tiers) {
    program.row(-Infinity, 0, [...termsOf(members), ...layers.slice(0, tops.indexOf(ceiling) + 1).flat()]);
    if (members.length > 1) program.deferRow(-Infinity, most, termsOf(members));
  }
  if (reserve.length > 1) program.deferRow(-Infinity, load.limits.reserveCapacity ?? Infinity, termsOf(reserve));
  return { period, terms: layers.flat(), reserve };
}

/**
 * Adds what a plant holds while it is off, once its other rows are made. `addColumns` gives new columns for its
 * non-spinning products, each within `most` MW.
 */
export function addStandby(
  program: LiveProgram,
  plant: Plant,
  from: Standing,
  steps: readonly Transition[],
  rules: PriceLimits,
  addColumns: (period: Period, most: (product: Reserve) => number) => Position['reserve'],
): Transition[] {
  const { minDown } = plant.limits.switching!;
  const restedFrom = from.on === undefined ? 0 : minDown - (from.on ? 0 : (from.intervals ?? Infinity));
  return steps.map((step, t) => {
    const { period, on } = step;
    if (t < restedFrom || period.length > 1 || !mayStandBy(plant, period, rules)) return step;
    const resting = steps.slice(Math.max(0, t - minDown), t + 1).map((earlier) => earlier.on);
    if (resting.some((column) => program.lower[column] > 0)) return step;
    const held = addColumns(period, (product) => reachFromStart(plant, period, product));
    for (const { product, terms } of held) {
      const quick = termsOf(held.filter((other) => other.product.span <= product.span));
      const reach = reachFromStart(plant, period, product);
      program.row(-Infinity, reach, [...quick, [on, reach]]);
      // Its own size ties it more tightly, which keeps the relaxation nearer to whole.
      const most = sum(terms.map(([column]) => program.upper[column]));
      for (const column of resting)
        if (program.upper[column] > 0) program.deferRow(-Infinity, most, [...terms, [column, most]]);
    }
    const all = [...step.reserve, ...held];
    const reserve = [...new Set(all.map(({ product }) => product))].map((product) => ({
      product,
      terms: termsOf(all.filter((one) => one.product === product)),
    }));
    return { ...step, reserve };
  });
}
