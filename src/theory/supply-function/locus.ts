import { mostAt, pointsOf, type Point } from '../../market/curve.js';
import { crossing } from '../../math/roots.js';
import { evenlySpaced, type Holding, type Problem } from './problem.js';

/** The MW on which the book pays away any rise in price: Q in equation 6. */
function cover(book: readonly Holding[], price: number): number {
  let total = 0;
  for (const { type, strike, sold } of book) {
    if (type === 'cfd' || (type === 'call' && price > strike)) total += sold;
    else if (type === 'put' && price < strike) total -= sold;
  }
  return total;
}

/** The locus between two prices with no knot between them. `corners` are those of the marginal cost curve. */
function stretch({ book, demand }: Problem, corners: readonly Point[], low: number, high: number): Point[] {
  const within = (low + high) / 2;
  const covered = cover(book, within);
  // The left side of equation 6, which falls as output rises.
  const gain = (price: number, [marginalCost, output]: Point): number =>
    (price - marginalCost) * demand.fall(price, within) - output + covered;

  function bestAt(price: number): Point {
    const i = corners.findIndex((corner) => gain(price, corner) <= 0);
    if (i <= 0) return [price, corners.at(i)![1]];
    const [before, after] = [corners[i - 1], corners[i]];
    const share = gain(price, before) / (gain(price, before) - gain(price, after));
    return [price, Math.min(after[1], before[1] + share * (after[1] - before[1]))];
  }

  const bends = corners.flatMap((corner): Point[] => {
    if (gain(low, corner) * gain(high, corner) >= 0) return [];
    const sign = Math.sign(gain(high, corner));
    return [[crossing((price) => sign * gain(price, corner), low, high, 1e-15), corner[1]]];
  });
  return [bestAt(low), ...bends.sort((a, b) => a[0] - b[0]), bestAt(high)];
}

/**
 * The best output at each price taken alone, from the floor to the cap: equation 6, with its jumps at strikes and at
 * steps in cost. Where it never falls, it is the best offer whatever the shock.
 */
export function locus(problem: Problem, curvePieces: number): Point[] {
  const { cost, priceKnots, priceFloor, priceCap } = problem;
  const corners = pointsOf(cost);
  const rounding = 1e-12 * corners.at(-1)![1];
  const points: Point[] = [[priceFloor, 0]];
  function add([price, output]: Point): void {
    const [lastPrice, lastOutput] = points.at(-1)!;
    if (Math.abs(output - lastOutput) > rounding) points.push([price, output]);
    else if (price > lastPrice) points.push([price, lastOutput]);
  }
  for (let i = 1; i < priceKnots.length; i++) {
    const prices = evenlySpaced(priceKnots[i - 1], priceKnots[i], problem.demand.curved ? curvePieces : 1);
    for (let n = 1; n < prices.length; n++) stretch(problem, corners, prices[n - 1], prices[n]).forEach(add);
  }
  // At the cap, holding back raises the price no further.
  add([priceCap, mostAt(cost, priceCap)]);
  return points;
}
