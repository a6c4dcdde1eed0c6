// A better commitment than the quick rounding's, for several times its work.
import type { Solution } from '../../../math/live-program.js';
import type { Dispatch } from '../../network/dispatch.js';
import { fixings, isSplit, nearestRun, roundQuickly, type Choices } from './round.js';

/** A choice that adds less than this share of the cost is taken without trying its opposite. */
const SLIGHT = 1e-4;

/** The stretches of time that are rounded anew, as shares of the whole. Each overlaps the last by half. */
const WINDOWS = [1 / 4, 1 / 2, 1 / 3];

export interface Goal {
  /** It stops once the cost is down to this. */
  readonly enough: number;
  /** The cost of supply. */
  readonly scale: number;
  /** It stops when the program's `work` comes to this. */
  readonly until: number;
}

/** The unit with the most cost still undecided, if any is. */
function weightiest(choices: Choices, costs: readonly number[], values: Float64Array): readonly number[] | undefined {
  let [best, most]: [readonly number[] | undefined, number] = [undefined, 0];
  for (const unit of choices) {
    let weight = 0;
    for (const column of unit)
      if (isSplit(values[column]))
        weight += Math.min(values[column], 1 - values[column]) * Math.abs(costs[column]) + 1e-9;
    if (weight > most) [best, most] = [unit, weight];
  }
  return best;
}

/** Rounds the large units first, each the cheaper way, so that small ones can fill in. Undefined unless it ends `below`. */
function roundWithCare(
  dispatch: Dispatch,
  choices: Choices,
  from: Solution,
  below: number,
  goal: Goal,
): Solution | undefined {
  const { program } = dispatch;
  const { fix, release } = fixings(program);
  let solution: Solution | undefined = from;
  while (solution && solution.cost < below) {
    const { values, cost }: Solution = solution;
    const unit = weightiest(choices, program.costs, values);
    if (!unit) break;
    if (program.work > goal.until) {
      solution = roundQuickly(dispatch, choices, solution);
      break;
    }
    const run = nearestRun([unit], values);
    const nearer = Math.round(values[run[0]]);
    fix(run, nearer);
    solution = dispatch.attempt();
    if (solution && solution.cost - cost < SLIGHT * goal.scale) continue;
    fix(run, 1 - nearer);
    const other = dispatch.attempt();
    if (other && !(solution && solution.cost <= other.cost)) solution = other;
    else fix(run, nearer);
  }
  release();
  return solution && solution.cost < below ? solution : undefined;
}

/** Rounds the choices between two places in time anew, and keeps all others as they are. */
function roundWindow(
  dispatch: Dispatch,
  choices: Choices,
  best: Solution,
  from: number,
  to: number,
  goal: Goal,
): Solution {
  const { program } = dispatch;
  const { fix, release } = fixings(program);
  for (const unit of choices) {
    const kept = unit.filter((column, t) => (t < from || t >= to) && program.lower[column] < program.upper[column]);
    for (const column of kept) fix([column], Math.round(best.values[column]));
  }
  const relaxed = dispatch.attempt();
  const found = relaxed && roundWithCare(dispatch, choices, relaxed, best.cost - (SLIGHT * goal.scale) / 10, goal);
  release();
  return found ?? best;
}

/** The best commitment that it finds, which is `rounded` unless another is cheaper. */
export function improve(
  dispatch: Dispatch,
  choices: Choices,
  relaxed: Solution,
  rounded: Solution | undefined,
  goal: Goal,
): Solution | undefined {
  const isDone = ({ cost }: Solution): boolean => cost <= goal.enough || dispatch.program.work > goal.until;
  if (rounded && isDone(rounded)) return rounded;
  let best = roundWithCare(dispatch, choices, relaxed, rounded?.cost ?? Infinity, goal) ?? rounded;
  const periods = Math.max(...choices.map((unit) => unit.length));
  for (const share of WINDOWS) {
    const width = Math.ceil(share * periods);
    for (let from = 0; best && !isDone(best) && from + width / 2 < periods; from += Math.ceil(width / 2))
      best = roundWindow(dispatch, choices, best, from, from + width, goal);
  }
  return best;
}
