// A congested interval in a small program, and without the many solves that share ties between nodes.
import { leastAt, mostAt, type Curve, type PriceLimits } from '../../market/curve.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { TOLERANCE, type Solution } from '../../math/live-program.js';
import { clamp } from '../../math/statistics.js';
import type { Dispatch } from './dispatch.js';
import { addOrders, type Step } from './orders.js';
import { leastLinkFlows } from './ties.js';

/** Orders on a network, and what the plain auction gave them. */
export interface Congested {
  readonly nodeOf: readonly number[];
  readonly rules: PriceLimits;
  readonly curves: readonly Curve[];
  readonly free: Float64Array;
  /** The flows of that result. */
  readonly unaided: Float64Array;
}

/** By order, by column and by row. */
export interface Solved {
  readonly powers: Float64Array;
  readonly values: Float64Array;
  readonly duals: Float64Array;
}

const NO_ORDER: Curve = [];

/** An order within this share of its node's price may well be moved. */
const NEAR = 0.3;

/** A step's part of what the plain auction gave its orders. */
function awardOf({ price, size, members }: Step, { curves, free }: Congested): number {
  return members.reduce((award, [order]) => {
    const [least, most] = [leastAt(curves[order], price), mostAt(curves[order], price)];
    const side = (power: number): number => (size > 0 ? Math.max(0, power) : Math.min(0, power));
    return award + side(clamp(free[order], least, most)) - side(size > 0 ? least : most);
  }, 0);
}

function slopes(curve: Curve): boolean {
  for (let i = 0; i + 3 < curve.length; i += 2) if (curve[i] < curve[i + 2] && curve[i + 1] < curve[i + 3]) return true;
  return false;
}

/** Of the optima, one that takes the tied steps least far from what the plain auction gave them. */
function nearest(dispatch: Dispatch, optimum: Solution, steps: readonly Step[], congested: Congested): Solution {
  const { program } = dispatch;
  const [interval] = dispatch.intervals;
  const isFree = (column: number): boolean => Math.abs(optimum.reducedCosts[column]) <= TOLERANCE;
  const tied = steps.filter(({ column }) => isFree(column));
  const open = tied.some(({ column, size }) => optimum.values[column] === 0 || optimum.values[column] === size);
  if (!open && !interval.linkColumns.flat().some(isFree)) return optimum;
  program.keepOptimal(optimum);
  for (const step of tied) {
    const target = awardOf(step, congested);
    const [low, high] = [program.lower[step.column], program.upper[step.column]];
    if (target <= low + NEGLIGIBLE || target >= high - NEGLIGIBLE) {
      program.setCost(step.column, target <= low + NEGLIGIBLE ? 1 : -1);
      continue;
    }
    // The distance is what a step lacks of its target twice over, plus how far it is above it.
    program.setCost(step.column, 1);
    program.row(target, Infinity, [
      [step.column, 1],
      [program.column(2, 0, Infinity), 1],
    ]);
  }
  const solution = dispatch.attempt() ?? optimum;
  if (interval.linkColumns.length === 0) return solution;
  for (const { column } of tied) program.setBounds(column, solution.values[column], solution.values[column]);
  return leastLinkFlows(dispatch) ?? solution;
}

/** Whether an order takes just this power at all prices from `low` to `high`. */
function keepsTo(curve: Curve, power: number, low: number, high: number): boolean {
  return leastAt(curve, low) === power && mostAt(curve, high) === power;
}

interface Attempt {
  readonly optimum: Solution;
  readonly steps: readonly Step[];
  /** By node, and by line its shadow price. */
  readonly prices: readonly number[];
  readonly tight: Float64Array;
}

/** The program with only the `open` orders, and from the start the limits of the `tight` lines. */
function attempt(
  dispatch: Dispatch,
  congested: Congested,
  open: readonly boolean[],
  tight?: Float64Array,
): Attempt | undefined {
  const { nodeOf, curves, free, unaided } = congested;
  const interval = dispatch.addInterval(1, false);
  free.forEach((power, order) => open[order] || interval.injectFixed(nodeOf[order], power));
  const { steps } = addOrders(
    dispatch,
    nodeOf,
    curves.map((curve, order) => (open[order] ? curve : NO_ORDER)),
  );
  interval.balance();
  if (tight) interval.expect(tight);
  else interval.watch(unaided);
  const optimum = dispatch.attempt();
  return (
    optimum && { optimum, steps, prices: interval.prices(optimum.duals), tight: interval.shadowPrices(optimum.duals) }
  );
}

/**
 * Orders far from the `last` interval's prices keep what the plain auction gave them, unless the new prices show that
 * they should not. `finish` gets the optimum while its program lasts. Undefined if load is shed, or an order slopes.
 */
export function solveQuickly<Result>(
  withDispatch: <T>(work: (dispatch: Dispatch) => T) => T,
  congested: Congested,
  last: { readonly prices: readonly number[]; readonly shadowPrices?: Float64Array } | undefined,
  finish: (dispatch: Dispatch, solved: Solved) => Result,
): Result | undefined {
  const { nodeOf, rules, curves, free } = congested;
  if (curves.some(slopes)) return undefined;
  const movable = curves.map(
    (curve, order) => !keepsTo(curve, free[order], rules.priceFloor - 2, rules.priceCap - 1e-6),
  );
  const stays = (order: number, prices: readonly number[], share: number): boolean => {
    const price = prices[nodeOf[order]];
    const margin = share * Math.abs(price) + 1e-6;
    return keepsTo(curves[order], free[order], price - margin, price + margin);
  };
  let tight = last?.shadowPrices;
  let open = tight ? movable.map((may, order) => may && !stays(order, last!.prices, NEAR)) : movable;
  for (;;) {
    const tried = open;
    const result = withDispatch((dispatch) => {
      const found = attempt(dispatch, congested, open, tight);
      if (!found) return void (open = movable);
      const { optimum, steps, prices } = found;
      const wrong = [...open.keys()].filter((order) => !open[order] && !stays(order, prices, 0));
      if (wrong.length > 0) {
        if (wrong.some((order) => !movable[order])) open = movable;
        else open = open.map((was, order) => was || (movable[order] && !stays(order, prices, NEAR)));
        return void (tight = found.tight);
      }
      const { values } = nearest(dispatch, optimum, steps, congested);
      const powers = free.map((power, order) => (open[order] ? 0 : power));
      for (const { column, size, members } of steps)
        for (const [order, part] of members) powers[order] += part * (values[column] / size);
      return finish(dispatch, { powers, values, duals: optimum.duals });
    });
    if (result || tried === movable) return result;
  }
}
