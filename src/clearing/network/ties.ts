import { TOLERANCE, type Solution } from '../../math/live-program.js';
import type { Dispatch } from './dispatch.js';

/** All that is ordered at one price on one side at one node. */
export interface Step {
  readonly column: number;
  /** MW, negative for bids. */
  readonly size: number;
}

/**
 * Among equally good dispatches, raises the smallest filled share of the tied steps as far as it goes, then the next
 * smallest, and so on. Where no limit is in the way, that is the most volume, shared pro rata.
 */
function shareOut(dispatch: Dispatch, tied: readonly Step[], solution: Solution): Solution {
  const { program } = dispatch;
  const scale = tied.reduce((total, step) => total + Math.abs(step.size), 0);
  const share = program.column(-scale, 0, 1);
  let rising = tied.map(({ column, size }) => {
    const row = program.row(0, Infinity, [
      [column, Math.sign(size)],
      [share, -Math.abs(size)],
    ]);
    return { column, size, row };
  });
  while (rising.length > 0) {
    const next = dispatch.attempt();
    if (!next) break;
    solution = next;
    const stuck = new Set(rising.filter(({ row }) => next.values[share] === 1 || next.duals[row] > TOLERANCE));
    if (stuck.size === 0) break;
    for (const { column, row } of stuck) {
      program.setBounds(column, next.values[column], next.values[column]);
      program.setRowBounds(row, -Infinity, Infinity);
    }
    rising = rising.filter((step) => !stuck.has(step));
  }
  program.setBounds(share, 0, 0);
  return solution;
}

/** Sends no more over the links than the dispatch needs. Undefined if no flows carry it. */
export function leastLinkFlows(dispatch: Dispatch): Solution | undefined {
  for (const column of dispatch.intervals[0].linkColumns.flat()) dispatch.program.setCost(column, 1);
  return dispatch.attempt();
}

/** Of one interval's optima, the one that the market's rules choose. `idle` steps stay as they are. */
export function breakTies(dispatch: Dispatch, optimum: Solution, steps: readonly Step[], idle: Set<Step>): Solution {
  const { program } = dispatch;
  const { values, reducedCosts } = optimum;
  const isFree = (column: number): boolean => Math.abs(reducedCosts[column]) <= TOLERANCE;
  const tied = steps.filter((step) => isFree(step.column) && !idle.has(step));
  // If all of them are partly filled, they are in the basis, and the limits that bind leave them no choice.
  const open = tied.some(({ column, size }) => values[column] === 0 || values[column] === size);
  const links = dispatch.intervals[0].linkColumns.flat().some(isFree);
  if (!open && !links) return optimum;

  let solution = optimum;
  const keep = (column: number): void => program.setBounds(column, solution.values[column], solution.values[column]);
  program.keepOptimal(optimum);
  for (const slope of dispatch.slopes) slope.columns.forEach(keep);
  for (const step of idle) keep(step.column);
  if (tied.length > 1) solution = shareOut(dispatch, tied, solution);
  if (!links) return solution;
  for (const step of tied) keep(step.column);
  return leastLinkFlows(dispatch) ?? solution;
}
