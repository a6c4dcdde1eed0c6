// Rows that every whole commitment keeps anyway. They stop a plant that is partly on from starting or stopping faster
// than that part could, which brings the relaxation's cost and its choices nearer to the real ones.
import type { LiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { clamp } from '../../math/statistics.js';
import { availableIn, isAvailable, rampsOf } from './range.js';
import type { Plant } from './resource.js';
import { merged, scaled, termsOf, type Transition } from './rows.js';
import { stopsIn } from './starts.js';

/** MW. A row that is broken by less is not worth its place in the program. */
const WORTHWHILE = 1e-3;

/** A start or a stop nearby, and the most MW that it leaves the plant. */
interface End {
  readonly terms: readonly Term[];
  readonly most: number;
}

function valueOf(terms: readonly Term[], values: Float64Array): number {
  let value = 0;
  for (const [column, factor] of terms) value += factor * values[column];
  return value;
}

/** The rows for one period, as sums that must not be above zero. */
function cutsAt(
  program: LiveProgram,
  plant: Plant,
  steps: readonly Transition[],
  t: number,
  changing: ReadonlySet<number>,
): Term[][] {
  const { limits } = plant;
  const { minUp, stopLimit } = limits.switching!;
  const { up, down, start, stop } = rampsOf(limits);
  const { period, terms, on, reserve, starts } = steps[t];
  const top = availableIn(period, plant);
  const alike = (step?: Transition): boolean =>
    step?.period.length === 1 && isAvailable(plant, step.period) && availableIn(step.period, plant) === top;
  if (!alike(steps[t]) || terms.length === 0) return [];

  const [started, stopping]: End[][] = [[], []];
  for (let i = 0, most = start; i < minUp && most < top && alike(steps[t - i]); i++, most += up)
    started.push({ terms: [[steps[t - i].starts, 1]], most });
  for (let i = 1, most = stop; i <= minUp && most < top && alike(steps[t + i]); i++, most += down)
    stopping.push({ terms: stopsIn(steps[t + i]), most });
  // No run is short enough to have two of the ends in one list.
  const lists =
    started.length + stopping.length <= minUp
      ? [[...started, ...stopping]]
      : [started, stopping].map((own, i) => [...own, ...(i ? started : stopping).slice(0, minUp - own.length)]);
  const within = (used: readonly Term[], from: number, to: number, ends: readonly End[]): Term[] => [
    ...used,
    [on, from - to],
    ...ends.flatMap((end) => scaled(end.terms, to - clamp(end.most, from, to))),
  ];

  const cuts = lists.map((ends) => within(terms, 0, top, ends));
  const quick = termsOf(
    reserve.filter(({ product: { direction, span, nonSpinning } }) => direction === 'up' && span <= 1 && !nonSpinning),
  );
  if (quick.length > 0) {
    const last = stopLimit !== undefined && period.offers && started.length < minUp ? stopping.slice(0, 1) : [];
    cuts.push(within([...terms, ...quick], 0, top, [...started, ...last]));
  }
  // An offer is taken from its cheap end, so its dear pieces wait for the plant to get up to them.
  const [[, base], ...pieces] = terms;
  let from = base;
  for (const piece of pieces.some(([column]) => changing.has(column)) ? [] : pieces) {
    const to = from + program.upper[piece[0]];
    for (const ends of lists) cuts.push(within([piece], from, to, ends));
    from = to;
  }

  if (!alike(steps[t - 1])) return cuts;
  const rise = [...terms, ...scaled(steps[t - 1].terms, -1)];
  const [stops, least] = [stopsIn(steps[t]), limits.minOutput];
  if (up < top) cuts.push([...rise, ...quick, [on, -up], [starts, up - Math.min(start, top)], ...scaled(stops, least)]);
  if (down < top)
    cuts.push([...scaled(rise, -1), [on, -down], [starts, down + least], ...scaled(stops, -Math.min(stop, top))]);
  return cuts;
}

/** Adds those of a switched plant's cuts that the values break. `changing` columns are no pieces of a fixed size. */
export function addBrokenCuts(
  program: LiveProgram,
  plant: Plant,
  steps: readonly Transition[],
  values: Float64Array,
  changing: ReadonlySet<number>,
): void {
  if (steps.every(({ on }) => values[on] < 1e-6 || values[on] > 1 - 1e-6)) return;
  steps.forEach(({ on, was }, t) => {
    if (values[on] + values[was] < 1e-6) return;
    for (const cut of cutsAt(program, plant, steps, t, changing))
      if (valueOf(cut, values) > WORTHWHILE) program.row(-Infinity, 0, merged(cut));
  });
}
