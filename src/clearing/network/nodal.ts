import type { Curve, PriceLimits } from '../../market/curve.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { withLiveProgram, type LiveProgram } from '../../math/live-program.js';
import type { Highs } from '../../math/solver.js';
import { clamp } from '../../math/statistics.js';
import { clearAuction } from '../auction.js';
import { Dispatch } from './dispatch.js';
import { overload, type Grid } from './grid.js';
import { piecesOf } from './pieces.js';
import { breakTies, leastLinkFlows, type Step } from './ties.js';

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

export function volumeOf(powers: Float64Array): number {
  return powers.reduce((total, power) => total + Math.max(0, power), 0);
}

export function clearOneNode(curves: readonly Curve[], { priceFloor }: PriceLimits): Cleared {
  const { price, volume, powers } = clearAuction(curves);
  return { prices: [Math.max(priceFloor, price)], volume, powers };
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

/** Flows that carry the awards within all limits, if there are any. */
function route({ highs, grid, nodeOf, rules }: Venue, powers: Float64Array): Float64Array | undefined {
  const injections = new Float64Array(grid.size);
  powers.forEach((power, order) => (injections[nodeOf[order]] += power));
  const { lines, links, islandOf } = grid;
  const within = (flows: Float64Array): boolean => lines.every((line, i) => !overload(line, flows[i]));
  if (links.every(({ from, to }) => islandOf[from] === islandOf[to])) {
    const flows = new Float64Array(lines.length + links.length);
    flows.set(grid.flows(injections));
    if (within(flows)) return flows;
  }
  if (links.length === 0) return undefined;
  return withLiveProgram(highs, (program) => {
    const dispatch = new Dispatch(program, grid, rules);
    const interval = dispatch.addInterval(1, false);
    injections.forEach((power, node) => interval.injectFixed(node, power));
    interval.balance();
    const solution = leastLinkFlows(dispatch);
    const flows = solution && interval.flows(solution.values);
    return flows && within(flows) ? flows : undefined;
  });
}

interface SharedStep extends Step {
  readonly members: readonly (readonly [order: number, size: number])[];
  /** The step on the other side at the same node and price, where one order has a part in both. */
  opposite?: SharedStep;
}

/** Steps at one node, price and side share a column, and so share its award pro rata. */
function addOrders(
  dispatch: Dispatch,
  nodeOf: readonly number[],
  curves: readonly Curve[],
): { steps: SharedStep[]; sloping: [order: number, column: number][] } {
  const [interval] = dispatch.intervals;
  const sloping: [number, number][] = [];
  const groups = new Map<number, Map<number, [number, number][][]>>();
  curves.forEach((curve, order) => {
    const node = nodeOf[order];
    for (const piece of piecesOf(curve)) {
      if (piece.fromPrice < piece.toPrice) {
        for (const column of dispatch.addPiece(piece, 1)) {
          interval.inject(node, column);
          sloping.push([order, column]);
        }
        continue;
      }
      const byPrice = groups.get(node) ?? groups.set(node, new Map()).get(node)!;
      const sides = byPrice.get(piece.fromPrice) ?? byPrice.set(piece.fromPrice, [[], []]).get(piece.fromPrice)!;
      sides[Number(piece.buys)].push([order, piece.buys ? -piece.size : piece.size]);
    }
  });
  const steps: SharedStep[] = [];
  for (const [node, byPrice] of groups) {
    for (const [price, sides] of byPrice) {
      const [one, other] = sides
        .filter((members) => members.length > 0)
        .map((members): SharedStep => {
          const size = members.reduce((total, [, part]) => total + part, 0);
          const column = dispatch.program.column(price, Math.min(0, size), Math.max(0, size));
          interval.inject(node, column);
          return { column, size, members };
        });
      steps.push(...(other ? [one, other] : [one]));
      if (other?.members.some(([buyer]) => one.members.some(([seller]) => seller === buyer))) one.opposite = other;
    }
  }
  return { steps, sloping };
}

/** An order that would either buy or sell at a price keeps to one side, so that it never trades with itself. */
function netOut(steps: readonly SharedStep[], values: Float64Array): Set<Step> {
  const idle = new Set<Step>();
  for (const sells of steps) {
    const buys = sells.opposite;
    if (!buys) continue;
    const net = values[sells.column] + values[buys.column];
    values[sells.column] = Math.max(0, net);
    values[buys.column] = Math.min(0, net);
    idle.add(net < 0 ? sells : buys);
  }
  return idle;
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

function clearCongested(program: LiveProgram, venue: Venue, curves: readonly Curve[], free: Cleared): Cleared {
  const { grid, nodeOf, rules } = venue;
  const dispatch = new Dispatch(program, grid, rules);
  const interval = dispatch.addInterval(1);
  const { steps, sloping } = addOrders(dispatch, nodeOf, curves);
  interval.balance();
  const { solution, duals } = dispatch.clear();
  const { values } = breakTies(dispatch, solution, steps, netOut(steps, solution.values));

  const powers = new Float64Array(curves.length);
  for (const [order, column] of sloping) powers[order] += values[column];
  for (const { column, size, members } of steps) {
    for (const [order, part] of members) powers[order] += part * (values[column] / size);
  }
  const prices = published(dispatch, rules, interval.prices(duals));
  powers.forEach((power, order) => {
    if (Math.abs(power) <= NEGLIGIBLE) powers[order] = 0;
    else if (Number.isNaN(prices[nodeOf[order]])) prices[nodeOf[order]] = rules.priceFloor;
  });
  const volume = volumeOf(powers);
  const flows = interval.flows(values);
  return {
    prices: volume > 0 ? prices : free.prices,
    powers,
    volume,
    flows,
    shadowPrices: interval.shadowPrices(duals),
  };
}

/** Clears one interval on a network. The plain auction's result stands wherever the network can carry it. */
export function clearNodal(venue: Venue, curves: readonly Curve[]): Cleared {
  const free = clearRegions(venue, curves);
  const flows = route(venue, free.powers);
  if (flows) return { ...free, flows };
  return withLiveProgram(venue.highs, (program) => clearCongested(program, venue, curves, free));
}
