import type { CommitmentRules } from '../../market/rules.js';
import type { Found, Solution } from '../../math/live-program.js';
import type { Optimum } from '../../math/solver.js';
import type { Dispatch } from '../network/dispatch.js';

/** With no more on-or-off choices than this, the quick method searches them all, for a limited number of nodes. */
const FEW_CHOICES = 400;
const QUICK_NODES = 100;

/** How often the quick method tries a unit both on and off. After that it only rounds up, which is always possible. */
const TRIALS = 4;

/** A relaxed choice this high is rounded up together with all others that are. */
const LIKELY = 0.6;

/** A rounding that costs this share more than the relaxation is worth a search, which goes on to within `NEAR`. */
const FAR = 0.05;
const NEAR = 0.005;

/** For each unit, its columns of being on, in the order of time. */
export type Choices = readonly (readonly number[])[];

const isSplit = (value: number): boolean => value > 1e-6 && value < 1 - 1e-6;

/** The stretch of time over which one unit is nearest to being on without being so. */
function nearestRun(choices: Choices, values: Float64Array): number[] {
  let best = { value: 0, unit: choices[0], at: 0 };
  for (const unit of choices) {
    unit.forEach((column, at) => {
      if (isSplit(values[column]) && values[column] > best.value) best = { value: values[column], unit, at };
    });
  }
  if (best.value === 0) return [];
  const { value, unit, at } = best;
  const differs = (column: number): boolean => Math.abs(values[column] - value) > 1e-6;
  const end = unit.findIndex((column, i) => i > at && differs(column));
  return unit.slice(unit.findLastIndex((column, i) => i < at && differs(column)) + 1, end < 0 ? undefined : end);
}

/** Rounds the relaxation a few units at a time, and lets the others adjust in between. Undefined at a dead end. */
function roundInTurn(dispatch: Dispatch, choices: Choices, relaxed: Solution, trials: number): Solution | undefined {
  const { program } = dispatch;
  const bounds = new Map(choices.flat().map((column) => [column, [program.lower[column], program.upper[column]]]));
  const fix = (columns: readonly number[], value: number): void =>
    columns.forEach((column) => program.setBounds(column, value, value));
  let solution: Solution | undefined = relaxed;
  while (solution) {
    const { values }: Solution = solution;
    const run = nearestRun(choices, values);
    if (run.length === 0) {
      if (!dispatch.tighten(values)) break;
    } else if (values[run[0]] >= LIKELY) {
      fix(
        [...bounds.keys()].filter((column) => isSplit(values[column]) && values[column] >= LIKELY),
        1,
      );
    } else fix(run, 1);
    dispatch.tighten(values);
    solution = program.relax();
    if (run.length === 0 || values[run[0]] >= 0.5 || (solution && trials-- <= 0)) continue;
    fix(run, 0);
    const without = program.relax();
    if (without && !(solution && solution.cost <= without.cost)) solution = without;
    else fix(run, 1);
  }
  for (const [column, [lower, upper]] of bounds) program.setBounds(column, lower, upper);
  return solution;
}

/** Searches again among the choices on which the relaxation and its rounding differ. */
function repair(dispatch: Dispatch, choices: Choices, relaxed: Solution, rounded: Solution, gap: number): Optimum {
  const { program } = dispatch;
  const integers = choices.flat();
  const { values } = rounded;
  const agreed = integers.filter((column) => Math.abs(relaxed.values[column] - values[column]) < 1e-6);
  for (const column of agreed) program.setBounds(column, Math.round(values[column]), Math.round(values[column]));
  const found = dispatch.search({ gap, maxNodes: QUICK_NODES, integers }, values);
  return found.cost < rounded.cost ? found : rounded;
}

function decide(dispatch: Dispatch, choices: Choices, relaxed: Solution, rules: CommitmentRules, cost: number): Found {
  const { integers } = dispatch.program;
  const bound = relaxed.cost;
  if (!integers.some((column) => isSplit(relaxed.values[column]))) return { ...relaxed, bound };
  const exact = rules.method === 'exact';
  // Units that a trial turned off can leave a dead end, and rounding again is far quicker than a search.
  const round = (trials: number): Solution | undefined => roundInTurn(dispatch, choices, relaxed, trials);
  const rounded = integers.length > FEW_CHOICES ? (round(TRIALS) ?? round(0)) : undefined;
  if (rounded && !exact && rounded.cost - bound <= FAR * cost) return { ...rounded, bound };
  dispatch.watchNearLimits(relaxed.values);
  if (rounded && !exact) return { ...repair(dispatch, choices, relaxed, rounded, NEAR * cost), bound };
  return dispatch.search({ gap: rules.gap * cost, maxNodes: exact ? rules.maxNodes : QUICK_NODES }, rounded?.values);
}

/** What the offers and the starts cost, without the value of the bids, which would dwarf it. */
function supplyCost({ program, noPrice }: Dispatch, values: Float64Array): number {
  const paid = (column: number): number => (program.costs[column] > noPrice + 1 ? Math.abs(program.costs[column]) : 0);
  return values.reduce((cost, value, column) => cost + Math.max(0, value) * paid(column), 0);
}

/**
 * Decides which units run, and fixes that in the program. The quick method may leave what is not among the `choices`
 * split. Gives the gap that is left, as a share of the cost.
 */
export function commit(dispatch: Dispatch, choices: Choices, rules: CommitmentRules): number {
  const { program } = dispatch;
  const relaxed = dispatch.relaxForSearch();
  const cost = Math.max(1, supplyCost(dispatch, relaxed.values));
  const found = decide(dispatch, choices, relaxed, rules, cost);
  for (const column of program.integers) {
    const value = found.values[column];
    if (!isSplit(value)) program.setBounds(column, Math.round(value), Math.round(value));
  }
  return Math.max(0, found.cost - found.bound) / cost;
}
