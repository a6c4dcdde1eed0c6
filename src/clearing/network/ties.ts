import { TOLERANCE, type Solution } from '../../math/live-program.js';
import { sum } from '../../math/statistics.js';
import type { Dispatch } from './dispatch.js';
import type { Step } from './orders.js';

/** Each level is a solve, and a large case in which all plants cost the same has a level for nearly every one. */
const MAX_LEVELS = 50;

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
  for (let level = 0; rising.length > 0 && level < MAX_LEVELS; level++) {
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

/**
 * An order that would either buy or sell at its price takes the side on which the others leave the market short, so
 * that it never trades with itself. Gives the steps that are still in play.
 */
function chooseSides(dispatch: Dispatch, tied: readonly Step[]): readonly Step[] {
  const { program } = dispatch;
  const either = tied.filter(({ opposite }) => opposite !== undefined);
  if (either.length === 0) return tied;
  for (const { column, size, opposite } of tied)
    program.setCost(column, Math.sign(size) * (opposite === undefined ? -2 : 1));
  const values = dispatch.attempt()?.values;
  for (const { column } of tied) program.setCost(column, 0);
  if (!values) return tied;
  const netAt = (price: number): number => sum(either.map((step) => (step.price === price ? values[step.column] : 0)));
  const idle = either.filter(
    ({ column, opposite, price, size }) => (values[column] + values[opposite!] || netAt(price) || 1) * size < 0,
  );
  for (const { column } of idle) program.setBounds(column, 0, 0);
  return tied.filter((step) => !idle.includes(step));
}

/** Of one interval's optima, the one that the market's rules choose. */
export function breakTies(dispatch: Dispatch, optimum: Solution, steps: readonly Step[]): Solution {
  const { program } = dispatch;
  const { values, reducedCosts, rowValues, duals } = optimum;
  const isFree = (column: number): boolean => Math.abs(reducedCosts[column]) <= TOLERANCE;
  const tied = steps.filter((step) => isFree(step.column));
  // There is another optimum only if a step or a line is at a bound that it could leave at no cost.
  const isSlack = (dual: number, row: number): boolean => {
    const [lower, upper] = [program.rowLower[row], program.rowUpper[row]];
    return Math.abs(dual) <= TOLERANCE && Math.min(rowValues[row] - lower, upper - rowValues[row]) <= TOLERANCE;
  };
  const open = tied.some(({ column, size }) => values[column] === 0 || values[column] === size) || duals.some(isSlack);
  const links = dispatch.intervals[0].linkColumns.flat().some(isFree);
  if (!open && !links) return optimum;

  let solution = optimum;
  const keep = (column: number): void => program.setBounds(column, solution.values[column], solution.values[column]);
  program.keepOptimal(optimum);
  for (const slope of dispatch.slopes) slope.columns.forEach(keep);
  if (tied.length > 1) solution = shareOut(dispatch, chooseSides(dispatch, tied), solution);
  if (!links) return solution;
  for (const step of tied) keep(step.column);
  return leastLinkFlows(dispatch) ?? solution;
}
