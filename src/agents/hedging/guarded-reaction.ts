// The paper's reaction function, for a trader that learns from the forward price, may move it, and has seen spikes.
import { leastAt, mostAt, pointsOf, type Curve, type PriceLimits } from '../../market/curve.js';
import { clamp } from '../../math/statistics.js';
import { gridWithin } from '../../theory/supply-function/problem.js';

/** How a real market departs from the paper's. */
export interface Conditions {
  /** The share of an unexpected forward price that the spot price repeats. */
  readonly follows: number;
  /** The share of the spot price's risk that its states hold. The rest is in spikes. */
  readonly calm: number;
  /** How far the forward price moves if its net sales go from one number of MW to another. */
  effect(from: number, to: number): number;
}

interface Outlook extends Conditions {
  readonly forwardPrice: number;
  /** The spot price's mean and standard deviation. */
  readonly spot: number;
  readonly spread: number;
}

interface Reaction {
  /** The position of least variance, if all spot prices are higher by `rise`. */
  hedge(rise: number): number;
  readonly premiumPerMw: number;
  readonly plain: Curve;
  readonly size: number;
  readonly range: readonly [number, number];
}

/** Its order has a point this many standard deviations from the expected forward price, and from each of its own prices. */
const DISTANCES = [-4, -1.5, 0, 1.5, 4];

/** Its effect on the price is the steepest over these shares of its size. */
const TRIALS = [-1, -0.5, -0.1, 0.1, 0.5, 1];

/** Spikes make it unsafe to stray from its plain order, but it keeps this share of the hedge against ordinary prices. */
const LEAST_HEDGE = 0.1;

const middleOf = (a: number, b: number, c: number): number => clamp(a, Math.min(b, c), Math.max(b, c));

/** How far it can go from `from` towards `to` before it has moved the price by a standard deviation. */
function roomTowards(to: number, from: number, { effect, spread }: Outlook): number {
  if (Math.abs(effect(from, to)) <= spread) return Math.sign(to - from) * Infinity;
  let [near, far] = [from, to];
  for (let i = 0; i < 12; i++) {
    const middle = (near + far) / 2;
    if (Math.abs(effect(from, middle)) <= spread) near = middle;
    else far = middle;
  }
  return near - from;
}

export function guardedCurve(
  { hedge, premiumPerMw, plain, size, range }: Reaction,
  outlook: Outlook,
  { priceFloor, priceCap }: PriceLimits,
): Curve {
  const { forwardPrice, spot, spread, follows, calm, effect } = outlook;
  const withSpikes = premiumPerMw / calm;
  const likely = mostAt(plain, forwardPrice);
  const impact = Math.max(0, ...TRIALS.map((share) => -effect(likely, likely + share * size) / (share * size)));
  const [down, up] = [-2, 2].map((times) => roomTowards(likely + times * size, likely, outlook));
  const reach = DISTANCES.at(-1)! * spread;
  const anchors = [forwardPrice, ...pointsOf(plain).map(([price]) => price)];
  const near = anchors.flatMap((anchor) => DISTANCES.map((distance) => anchor + distance * spread));
  const points = gridWithin(near, priceFloor, priceCap).flatMap((price) => {
    const rise = follows * (price - forwardPrice);
    const safest = hedge(rise);
    return [...new Set([leastAt(plain, price), mostAt(plain, price)])].map((usual) => {
      const taking = usual + Math.max(calm, LEAST_HEDGE) * (safest - usual) + (price - spot - rise) / withSpikes;
      // It does not pay to move the price against itself, and it does not try to move it in its favour.
      const change = middleOf(usual, taking, (taking * withSpikes) / (withSpikes + impact)) - usual;
      // Nor does it chase a price far beyond those that its beliefs rest on.
      const chases = Math.sign(-change) * (price - forwardPrice) > 0.99 * reach;
      return [price, clamp(usual + (chases ? 0 : clamp(change, down, up)), ...range)];
    });
  });
  // An order cannot fall, so it is kept true at the price that is most likely.
  const centre = Math.max(
    0,
    points.findLastIndex(([price]) => price <= forwardPrice),
  );
  for (let i = centre + 1; i < points.length; i++) points[i][1] = Math.max(points[i][1], points[i - 1][1]);
  for (let i = centre - 1; i >= 0; i--) points[i][1] = Math.min(points[i][1], points[i + 1][1]);
  return points.flat();
}
