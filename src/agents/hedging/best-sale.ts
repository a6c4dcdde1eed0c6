import { area, bottomOf, topOf, type Curve } from '../../market/curve.js';
import { bookValue, type Holding } from '../../theory/supply-function/problem.js';

export interface Sale {
  readonly output: number;
  readonly price: number;
  /** Per hour, with its contracts' payments but not their premiums. */
  readonly profit: number;
}

export function profitOf(cost: Curve, book: readonly Holding[], price: number, output: number): number {
  return price * output - area(cost, 0, output) + bookValue(book, price);
}

/**
 * The point on the others' net supply at which a seller earns most. Between the corners of that curve, of its cost and
 * of its options, profit is a parabola, so the search is exact. Where they buy more than it has at any price, or less
 * than it must sell, there is no such point.
 */
export function bestSale(others: Curve, cost: Curve, book: readonly Holding[]): Sale | undefined {
  const [least, most] = [bottomOf(cost), topOf(cost)];
  let best: Sale | undefined;
  for (let i = 0; i + 3 < others.length; i += 2) {
    const [price, output] = [others[i], -others[i + 1]];
    const [rise, fall] = [others[i + 2] - price, output + others[i + 3]];
    if (output - fall > most) continue;
    if (output < least) break;
    const visit = (share: number): number => {
      const [at, sold] = [price + share * rise, output - share * fall];
      const profit = profitOf(cost, book, at, sold);
      if (!best || profit > best.profit) best = { output: sold, price: at, profit };
      return profit;
    };
    const [from, to] = fall > 0 ? [Math.max(0, (output - most) / fall), Math.min(1, (output - least) / fall)] : [0, 1];
    const corners = [from, to];
    const note = (share: number): unknown => share > from && share < to && corners.push(share);
    if (fall > 0) for (let k = 1; k < cost.length; k += 2) note((output - cost[k]) / fall);
    if (rise > 0) for (const { type, strike } of book) if (type !== 'cfd') note((strike - price) / rise);
    corners.sort((a, b) => a - b);
    let left = visit(from);
    for (let k = 1; k < corners.length; k++) {
      const width = corners[k] - corners[k - 1];
      if (width <= 0) continue;
      const [right, middle] = [visit(corners[k]), visit(corners[k] - width / 2)];
      const bend = left + right - 2 * middle;
      const peak = bend < 0 ? 0.5 - (right - left) / (4 * bend) : 0;
      if (peak > 0 && peak < 1) visit(corners[k - 1] + peak * width);
      left = right;
    }
  }
  return best;
}
