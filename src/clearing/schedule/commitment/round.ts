// From a relaxation in which plants are partly on, quickly to a commitment.
import type { LiveProgram, Solution } from '../../../math/live-program.js';
import type { Dispatch } from '../../network/dispatch.js';

/** How often the quick method tries a unit both on and off. After that it only rounds up, which is always possible. */
const TRIALS = 4;

/** A relaxed choice this high is rounded up together with all others that are. */
const LIKELY = 0.6;

/** For each unit, its columns of being on, in the order of time. */
export type Choices = readonly (readonly number[])[];

export const isSplit = (value: number): boolean => value > 1e-6 && value < 1 - 1e-6;

/** Fixes columns for a while. */
export function fixings(program: LiveProgram): {
  fix: (columns: readonly number[], value: number) => void;
  release: () => void;
} {
  const bounds = new Map<number, readonly [number, number]>();
  return {
    fix(columns, value) {
      for (const column of columns) {
        if (!bounds.has(column)) bounds.set(column, [program.lower[column], program.upper[column]]);
        program.setBounds(column, value, value);
      }
    },
    release: () => bounds.forEach(([lower, upper], column) => program.setBounds(column, lower, upper)),
  };
}

/** The stretch of time over which one unit is nearest to being on without being so. */
export function nearestRun(choices: Choices, values: Float64Array): number[] {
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
  const { fix, release } = fixings(program);
  const columns = choices.flat();
  let solution: Solution | undefined = relaxed;
  while (solution) {
    const { values }: Solution = solution;
    const run = nearestRun(choices, values);
    if (run.length === 0) {
      if (!dispatch.tighten(values)) break;
    } else if (values[run[0]] >= LIKELY) {
      fix(
        columns.filter((column) => isSplit(values[column]) && values[column] >= LIKELY),
        1,
      );
    } else fix(run, 1);
    dispatch.tighten(values);
    solution = program.relax();
    if (run.length === 0 || values[run[0]] >= 0.5 || (solution && trials-- <= 0)) continue;
    fix(run, 0);
    let without = program.relax();
    // Plants that are held off may have to stand in for it.
    while (without && solution && solution.cost <= without.cost && program.check(without.values))
      without = program.relax();
    if (without && !(solution && solution.cost <= without.cost)) solution = without;
    else fix(run, 1);
  }
  release();
  return solution;
}

/** Units that a trial turned off can leave a dead end, and rounding again is far quicker than a search. */
export function roundQuickly(dispatch: Dispatch, choices: Choices, relaxed: Solution): Solution | undefined {
  return roundInTurn(dispatch, choices, relaxed, TRIALS) ?? roundInTurn(dispatch, choices, relaxed, 0);
}
