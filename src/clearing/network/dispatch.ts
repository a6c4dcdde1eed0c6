import { RunError } from '../../errors.js';
import { MUST_RUN_MARGIN, type PriceLimits } from '../../market/curve.js';
import type { Found, LiveProgram, Search, Solution } from '../../math/live-program.js';
import type { Grid } from './grid.js';
import { Slope, type Piece } from './pieces.js';
import { Transmission } from './transmission.js';

/** MW of free supply at each node while prices are found. Of a range of balancing prices, it picks the lowest. */
const NUDGE = 1e-5;

/** What a last resort costs once prices are found: enough for the solver to tell, and too little to change a choice. */
const RELUCTANCE = 1e-5;

/** Sloping orders are followed until their prices are this near those that they face. */
const PRICE_TOLERANCE = 1e-5;
const ROUGH_TOLERANCE = 1;
const MAX_REFINEMENTS = 60;

const NEAR_LIMIT = 0.9;

/** Orders on a network as a linear program, for one interval or for many. */
export class Dispatch {
  readonly intervals: Transmission[] = [];
  readonly slopes: Slope[] = [];
  /** The price at a node that can take no power at all. */
  readonly noPrice: number;
  private readonly nudges: number[] = [];
  private readonly lastResorts: number[] = [];

  constructor(
    readonly program: LiveProgram,
    private readonly grid: Grid,
    private readonly limits: PriceLimits,
  ) {
    this.noPrice = limits.priceFloor - 2 * MUST_RUN_MARGIN;
  }

  /** `weight` multiplies the interval's costs. One that is not `priced` may give any of its balancing prices. */
  addInterval(weight: number, priced = true): Transmission {
    const interval = new Transmission(this.program, this.grid, this.limits, weight);
    for (let node = 0; priced && node < this.grid.size; node++) interval.inject(node, this.addNudge(weight));
    this.intervals.push(interval);
    return interval;
  }

  /** A column to count as supply in a balance, so that its price is the lowest. */
  addNudge(weight: number, price = this.noPrice): number {
    const column = this.program.column(price * weight, 0, 0);
    this.nudges.push(column);
    return column;
  }

  /** A column that costs nothing, and is used only where that saves something. */
  addLastResort(): number {
    const column = this.program.column(0, 0, Infinity);
    this.lastResorts.push(column);
    return column;
  }

  /** The columns whose sum is the piece's award. */
  addPiece(piece: Piece, weight: number): readonly number[] {
    const { fromPrice, toPrice, size, buys } = piece;
    if (fromPrice === toPrice) return [this.program.column(fromPrice * weight, buys ? -size : 0, buys ? 0 : size)];
    const slope = new Slope(this.program, piece, weight);
    this.slopes.push(slope);
    return slope.columns;
  }

  /** Takes on the lines' limits and the deferred rows that the values break. Whether there were any. */
  tighten(values: Float64Array): boolean {
    const broken = this.program.enforce(values);
    return this.watch(values, 1) || broken;
  }

  /** A search is too dear to repeat for each line that it overloads, so it starts with those that are likely. */
  watchNearLimits(values: Float64Array): void {
    this.watch(values, NEAR_LIMIT);
  }

  /** The best solution in whole numbers that it finds within all lines' limits. */
  search(search: Search, start?: Float64Array): Found {
    for (;;) {
      const found = this.program.search(search, start);
      if (!found) throw new RunError('The solver found no schedule. Look for values of wildly different sizes');
      if (!this.tighten(found.values)) return found;
      this.watchNearLimits(found.values);
      start = found.values;
    }
  }

  /** The optimum within all lines' limits, or undefined if there is none. */
  attempt(): Solution | undefined {
    for (;;) {
      const solution = this.program.relax();
      if (!solution || !this.tighten(solution.values)) return solution;
    }
  }

  /** For a program in which every order can go unfilled, and which therefore has a solution. */
  solve(): Solution {
    const solution = this.attempt();
    if (!solution) throw new RunError('The solver found no dispatch. Look for values of wildly different sizes');
    return solution;
  }

  /** The optimum, and the duals that give its lowest prices. */
  clear(): { solution: Solution; duals: Float64Array } {
    for (const column of this.nudges) this.program.setBounds(column, 0, NUDGE);
    for (const column of this.lastResorts) this.program.setCost(column, 0);
    const { duals } = this.converge(PRICE_TOLERANCE);
    for (const column of this.lastResorts) this.program.setCost(column, RELUCTANCE);
    for (const column of this.nudges) this.program.setBounds(column, 0, 0);
    return { solution: this.solve(), duals };
  }

  /** The optimum without whole numbers, with sloping orders cut into steps that suit a search around it. */
  relaxForSearch(): Solution {
    const solution = this.converge(ROUGH_TOLERANCE);
    for (const slope of this.slopes) slope.spread(solution);
    return this.slopes.length > 0 ? this.solve() : solution;
  }

  private watch(values: Float64Array, share: number): boolean {
    if (this.grid.lines.length === 0) return false;
    return this.intervals.filter((interval) => interval.watch(interval.flows(values), share)).length > 0;
  }

  private converge(tolerance: number): Solution {
    let solution = this.solve();
    for (let round = 0; round < MAX_REFINEMENTS; round++) {
      const error = this.slopes.reduce((worst, slope) => Math.max(worst, slope.error(solution)), 0);
      if (error <= tolerance) break;
      for (const slope of this.slopes) slope.refine(solution, error);
      solution = this.solve();
    }
    return solution;
  }
}
