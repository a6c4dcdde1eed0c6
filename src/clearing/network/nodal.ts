import type { Curve, PriceLimits } from '../../market/curve.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { withLiveProgram } from '../../math/live-program.js';
import type { Highs } from '../../math/solver.js';
import { clamp, sum } from '../../math/statistics.js';
import { clearAuction } from '../auction/auction.js';
import { Dispatch } from './dispatch.js';
import { overload, type Grid } from './grid.js';
import { addOrders } from './orders.js';
import { solveQuickly, type Congested, type Solved } from './quick.js';
import { breakTies, leastLinkFlows } from './ties.js';

/** Where orders meet. */
export interface Venue {
  readonly highs: Highs;
  readonly grid: Grid;
  /** By order. */
  readonly nodeOf: readonly number[];
  readonly rules: PriceLimits;
}

/** The result of an auction. */
export interface Cleared {
  /** By node, or one for all. Where nothing trades they only indicate, and where there is no order they are NaN. */
  readonly prices: readonly number[];
  readonly powers: Float64Array;
  readonly volume: number;
  /** On a network: MW on each line and then each link. */
  readonly flows?: Float64Array;
  /** Where a limit binds: what a MW more of it would save per hour, in the same order. */
  readonly shadowPrices?: Float64Array;
}

function volumeOf(powers: Float64Array): number {
  return powers.reduce((total, power) => total + Math.max(0, power), 0);
}

export function clearOneNode(
  curves: readonly Curve[],
  { priceFloor }: PriceLimits,
): Cleared & { curves: readonly Curve[] } {
  const { price, volume, powers } = clearAuction(curves);
  return { prices: [Math.max(priceFloor, price)], volume, powers, curves };
}

/** An auction in each region, as if no line had a limit. */
function clearRegions({ grid, nodeOf, rules }: Venue, curves: readonly Curve[]): Cleared {
  const members = Array.from({ length: grid.regions }, (): number[] => []);
  nodeOf.forEach((node, order) => members[grid.regionOf[node]].push(order));
  const powers = new Float64Array(curves.length);
  const prices = members.map((orders) => {
    const own = orders.map((order) => curves[order]);
    const auction = clearOneNode(own, rules);
    orders.forEach((order, i) => (powers[order] = auction.powers[i]));
    return auction.prices[0];
  });
  return { prices: grid.regionOf.map((region) => prices[region]), powers, volume: volumeOf(powers) };
}

/** Whether some line is overloaded by more than all links together could take off it. */
function isBeyondLinks({ lines, links, shiftFactors }: Grid, flows: Float64Array): boolean {
  return lines.some((line, i) => {
    const over = overload(line, flows[i]);
    if (over === 0) return false;
    const factors = shiftFactors(i);
    const relief = links.map(({ from, to, limit, reverseLimit }) => {
      const effect = Math.sign(flows[i]) * (factors[from] - factors[to]);
      return effect === 0 ? 0 : effect > 0 ? effect * limit : -effect * reverseLimit;
    });
    return over > sum(relief);
  });
}

/** Flows that carry the injections within all limits, if there are any. `unaided` are those with the links idle. */
function route(
  { highs, grid, rules }: Venue,
  injections: Float64Array,
  unaided: Float64Array,
): Float64Array | undefined {
  const { lines, links, islandOf } = grid;
  const within = (flows: Float64Array): boolean => lines.every((line, i) => !overload(line, flows[i]));
  if (links.every(({ from, to }) => islandOf[from] === islandOf[to])) {
    if (within(unaided)) return unaided;
    if (isBeyondLinks(grid, unaided)) return undefined;
  }
  return withLiveProgram(highs, (program) => {
    const dispatch = new Dispatch(program, grid, rules);
    const interval = dispatch.addInterval(1, false);
    injections.forEach((power, node) => interval.injectFixed(node, power));
    interval.balance();
    interval.watch(unaided);
    const solution = leastLinkFlows(dispatch);
    const flows = solution && interval.flows(solution.values);
    return flows && within(flows) ? flows : undefined;
  });
}

/** By node, what some positions inject, and the flows that this gives with the links idle. */
function injected({ grid, nodeOf }: Venue, powers: Float64Array): [injections: Float64Array, unaided: Float64Array] {
  const injections = new Float64Array(grid.size);
  powers.forEach((power, order) => (injections[nodeOf[order]] += power));
  const unaided = new Float64Array(grid.lines.length + grid.links.length);
  unaided.set(grid.flows(injections));
  return [injections, unaided];
}

/** Flows that carry positions which were traded with no regard to this network, if there are any. */
export function flowsFor(venue: Venue, powers: Float64Array): Float64Array | undefined {
  const [injections, unaided] = injected(venue, powers);
  const left = new Float64Array(venue.grid.regions);
  injections.forEach((power, node) => (left[venue.grid.regionOf[node]] += power));
  return left.every((power) => Math.abs(power) <= 1e-6) ? route(venue, injections, unaided) : undefined;
}

/** Prices keep within the market's limits. A node that can take no power, and trades none, has no price. */
export function published(dispatch: Dispatch, rules: PriceLimits, prices: readonly number[]): number[] {
  return prices.map((price) =>
    // Twelve digits drop the solver's rounding, so that equal prices are equal.
    Math.abs(price - dispatch.noPrice) < 1e-6
      ? NaN
      : clamp(Number(price.toPrecision(12)), rules.priceFloor, rules.priceCap),
  );
}

function solveEvenly(dispatch: Dispatch, { nodeOf, curves, unaided }: Congested): Solved {
  const interval = dispatch.addInterval(1);
  const { steps, sloping } = addOrders(dispatch, nodeOf, curves);
  interval.balance();
  interval.watch(unaided);
  const { solution, duals } = dispatch.clear();
  const { values } = breakTies(dispatch, solution, steps);

  const powers = new Float64Array(curves.length);
  for (const [order, column] of sloping) powers[order] += values[column];
  for (const { column, size, members } of steps) {
    for (const [order, part] of members) powers[order] += part * (values[column] / size);
  }
  return { powers, values, duals };
}

function clearedBy(
  dispatch: Dispatch,
  { grid, nodeOf, rules }: Venue,
  free: Cleared,
  { powers, values, duals }: Solved,
): Cleared {
  const [interval] = dispatch.intervals;
  const prices = published(dispatch, rules, interval.prices(duals));
  powers.forEach((power, order) => {
    if (Math.abs(power) <= NEGLIGIBLE) powers[order] = 0;
    else if (Number.isNaN(prices[nodeOf[order]])) prices[nodeOf[order]] = rules.priceFloor;
  });
  // Where the plain auction finds no trade, its price says where one would begin.
  const trading = new Set(nodeOf.filter((_, order) => free.powers[order] !== 0).map((node) => grid.regionOf[node]));
  grid.regionOf.forEach((region, node) => trading.has(region) || (prices[node] = free.prices[node]));
  const volume = volumeOf(powers);
  // The solver can leave a trace of a purchase that nobody sells.
  if (volume === 0) powers.fill(0);
  const flows = interval.flows(values);
  return {
    prices,
    powers,
    volume,
    flows,
    shadowPrices: interval.shadowPrices(duals),
  };
}

/** Clears one interval on a network. The plain auction's result stands wherever the network can carry it. `last` may save work. */
export function clearNodal(venue: Venue, curves: readonly Curve[], last?: Cleared): Cleared {
  const free = clearRegions(venue, curves);
  const [injections, unaided] = injected(venue, free.powers);
  const flows = route(venue, injections, unaided);
  if (flows) return { ...free, flows };
  const congested = { ...venue, curves, free: free.powers, unaided };
  const withDispatch = <T>(work: (dispatch: Dispatch) => T): T =>
    withLiveProgram(venue.highs, (program) => work(new Dispatch(program, venue.grid, venue.rules)));
  const finish = (dispatch: Dispatch, solved: Solved): Cleared => clearedBy(dispatch, venue, free, solved);
  const quickly = venue.grid.ties === 'nearest' ? solveQuickly(withDispatch, congested, last, finish) : undefined;
  return quickly ?? withDispatch((dispatch) => finish(dispatch, solveEvenly(dispatch, congested)));
}
