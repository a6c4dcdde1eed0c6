// The Cournot game of one auction, against the orders that everyone else made in it. It knows of no line or ramp.
import { bestSale, profitOf } from '../../agents/hedging/best-sale.js';
import { clearing, priceAt } from '../../agents/hedging/residual-demand.js';
import { shareOut } from '../../agents/firms/share.js';
import { addCurves, bottomOf, mapPowers, topOf, type Curve } from '../../market/curve.js';
import { clamp, sum } from '../../math/statistics.js';
import type { Holding } from '../../theory/supply-function/problem.js';

export interface Seller {
  readonly cost: Curve;
  readonly book: readonly Holding[];
}

const MOST_ROUNDS = 200;

/** A share of the firms' capacity. Where the price jumps at some output, a firm stays this far to its side of it. */
const MARGIN = 1e-6;

/** A gain below this share of the profit is rounding. */
const LEAST_GAIN = 1e-10;

export const marginOf = (sellers: readonly Seller[]): number => MARGIN * sum(sellers.map(({ cost }) => topOf(cost)));

/** An output as the cheapest parts of several cost curves. */
export function cheapestParts(output: number, costs: readonly Curve[]): number[] {
  const least = sum(costs.map(bottomOf));
  return shareOut([0, least, 0, output], costs).map((part, i) => part.at(-1) ?? bottomOf(costs[i]));
}

function jumpsNear(others: Curve, output: number, margin: number): boolean {
  for (let i = 0; i + 3 < others.length; i += 2) {
    const upright = others[i + 2] > others[i] && others[i + 3] - others[i + 1] < margin / 2;
    if (upright && Math.abs(others[i + 1] + output) < margin / 2) return true;
  }
  return false;
}

function earned(others: Curve, { cost, book }: Seller, output: number): number {
  return profitOf(cost, book, priceAt(others, output), output);
}

/** The output that earns a seller most against the others' net supply. */
export function bestOutput(others: Curve, seller: Seller, margin: number): number {
  const [least, most] = [bottomOf(seller.cost), topOf(seller.cost)];
  const best = bestSale(others, seller.cost, seller.book)?.output ?? (-topOf(others) > most ? most : least);
  if (!jumpsNear(others, best, margin)) return clamp(best, least, most);
  const [less, more] = [best - margin, best + margin].map((output) => clamp(output, least, most));
  return earned(others, seller, more) > earned(others, seller, less) ? more : less;
}

/** The others' net supply, with rivals' fixed outputs in it. */
export function withRivals(fringe: Curve, outputs: readonly number[], firm: number): Curve {
  const rivals = sum(outputs) - outputs[firm];
  return mapPowers(fringe, (power) => power + rivals);
}

export interface Solution {
  readonly outputs: readonly number[];
  /** Where best responses go round and round: the lowest and highest price on the way. */
  readonly cycle?: readonly [number, number];
}

/** From the competitive outputs, each seller in turn makes its best response. In a cycle it gives the steadiest point. */
export function solveAuction(fringe: Curve, sellers: readonly Seller[]): Solution {
  const costs = sellers.map(({ cost }) => cost);
  const margin = marginOf(sellers);
  const outputs = cheapestParts(clearing(addCurves(...costs), fringe)[1], costs);

  function response(from: readonly number[], firm: number): { output: number; gain: number; profit: number } {
    const others = withRivals(fringe, from, firm);
    const output = bestOutput(others, sellers[firm], margin);
    const profit = earned(others, sellers[firm], output);
    // On the very edge of a jump, the engine might choose the other price.
    const unsafe = output !== from[firm] && jumpsNear(others, from[firm], margin);
    return { output, profit, gain: unsafe ? Infinity : profit - earned(others, sellers[firm], from[firm]) };
  }

  const path: number[][] = [];
  const rounds = new Map<string, number>();
  let first = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = path.length;
    for (const firm of sellers.keys()) {
      const { output, gain, profit } = response(outputs, firm);
      if (gain <= LEAST_GAIN * (1 + Math.abs(profit))) continue;
      outputs[firm] = output;
      path.push([...outputs]);
    }
    if (path.length === before) return { outputs };
    const key = outputs.map((output) => output.toPrecision(9)).join();
    first = rounds.get(key) ?? Math.floor(path.length / 2);
    if (rounds.has(key)) break;
    rounds.set(key, path.length);
  }
  const cycle = path.slice(first);
  const regrets = cycle.map((point) => sum(sellers.map((_, firm) => Math.max(0, response(point, firm).gain))));
  const prices = cycle.map((point) => priceAt(fringe, sum(point)));
  return { outputs: cycle[regrets.indexOf(Math.min(...regrets))], cycle: [Math.min(...prices), Math.max(...prices)] };
}
