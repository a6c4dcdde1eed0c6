// What a start costs, and what a plant can give in the first and last period of a run, as the rows of a program.
import { startCostAfter, type Standing } from '../../market/limits.js';
import type { LiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { availableIn, isAvailable, SLACK } from './range.js';
import type { Plant } from './resource.js';
import { merged, scaled, termsOf, type Transition } from './rows.js';

const NEARBY = [-2, -1, 0, 1, 2];

/** 1 if it was on in the period before, and is off in this one. */
export function stopsIn({ on, was, starts }: Transition): Term[] {
  return [
    [was, 1],
    [on, -1],
    [starts, 1],
  ];
}

/**
 * What a start costs beyond a hot one: that of each colder start, less what any more recent stop saves. Most plants
 * start in few periods, so a period's rows wait until a solution starts the plant there.
 */
export function addColderStarts(
  program: LiveProgram,
  plant: Plant,
  from: Standing,
  steps: readonly Transition[],
): void {
  const { switching } = plant.limits;
  if (!switching?.colderStarts) return;
  const { start: first, hours } = steps[0].period;
  const offSince = from.on ? first : first - (from.intervals ?? Infinity);
  const priced = new Set<number>();
  const addRows = (t: number): void => {
    if (!steps[t] || priced.size === priced.add(t).size) return;
    const { period, starts } = steps[t];
    const extra = program.column(1 / hours, 0, Infinity);
    const dearest = startCostAfter(switching, period.start - offSince);
    for (const { intervals, cost } of switching.colderStarts!) {
      if (cost > dearest) break;
      const saved = steps.slice(0, t).flatMap((step) => {
        const off = period.start - step.period.start;
        const saving = off < switching.minDown || off >= intervals ? 0 : cost - startCostAfter(switching, off);
        return saving > 0 ? scaled(stopsIn(step), saving) : [];
      });
      program.row(0, Infinity, merged([[extra, 1], [starts, switching.startCost - cost], ...saved]));
    }
  };
  // A start that has become dearer tends to move to a period nearby.
  steps.forEach(({ starts }, t) => program.whenUsed(starts, () => NEARBY.forEach((by) => addRows(t + by))));
}

/** Output, and any upward reserve that is being bought, are within the `stopLimit` in the period before a stop. */
export function addStopLimit(program: LiveProgram, plant: Plant, from: Standing, steps: readonly Transition[]): void {
  const limit = plant.limits.switching?.stopLimit;
  if (limit === undefined) return;
  steps.forEach((step, t) => {
    if (!isAvailable(plant, step.period) || step.period.length > 1) return;
    if (t === 0) {
      if ((from.output ?? 0) > limit + SLACK) program.row(-Infinity, 0, merged(stopsIn(step)));
      return;
    }
    const { period, terms, reserve, on } = steps[t - 1];
    const top = availableIn(period, plant);
    if (limit >= top || terms.length === 0) return;
    const held = period.offers ? termsOf(reserve.filter(({ product }) => product.direction === 'up')) : [];
    program.deferRow(-Infinity, 0, merged([...terms, ...held, [on, -top], ...scaled(stopsIn(step), top - limit)]));
  });
}
