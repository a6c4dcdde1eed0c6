import { InputError } from '../../errors.js';
import type { Point, PriceLimits } from '../../market/curve.js';
import type { ResidualDemandInput } from './schema.js';

/** Demand less rivals' offers, before the shock. It never rises with price. */
export interface ResidualDemand {
  at(price: number): number;
  /** MW lost per unit of price. At a knot it is that of the stretch which holds `within`. */
  fall(price: number, within: number): number;
  /** Rising prices, between which it is straight, or nearly so if it is `curved`. */
  readonly knots: readonly number[];
  readonly curved: boolean;
}

/** A rival's step is spread over this share of the range of prices just below it: undercutting needs a margin. */
const UNDERCUT = 1e-7;

/** A formula with a logarithm has a knot at each such step of ln(1 + price). */
const LOG_STEP = 0.02;

function formulaDemand(
  { constant = 0, linear = 0, log = 0 }: ResidualDemandInput,
  { priceFloor, priceCap }: PriceLimits,
): ResidualDemand {
  const knots: number[] = [];
  if (log !== 0) {
    if (priceFloor <= -1) throw new InputError('residualDemand.log needs a priceFloor above -1, for ln(1 + price)');
    for (let x = Math.log1p(priceFloor) + LOG_STEP; x < Math.log1p(priceCap); x += LOG_STEP) knots.push(Math.expm1(x));
  }
  const fall = (price: number): number => (log === 0 ? -linear : -linear - log / (1 + price));
  const rising = [priceFloor, priceCap].find((price) => fall(price) < 0);
  if (rising !== undefined) {
    throw new InputError(`residualDemand rises with price at ${rising}. It must fall or stay level: lower \`linear\``);
  }
  return {
    at: (price) => constant + linear * price + (log === 0 ? 0 : log * Math.log1p(price)),
    fall,
    knots,
    curved: log !== 0,
  };
}

/** The points in order of price, with each step made a steep slope. */
function withoutSteps(given: readonly Point[], margin: number): Point[] {
  const sorted = [...given].sort((a, b) => a[0] - b[0] || b[1] - a[1]);
  const points: Point[] = [];
  sorted.forEach(([price, quantity], i) => {
    const [before, after] = [sorted[i - 1], sorted[i + 1]];
    if (before && quantity > before[1]) {
      throw new InputError(
        `residualDemand.points rises from ${before[1]} at a price of ${before[0]} to ${quantity} at ${price}. It must fall or stay level`,
      );
    }
    if (after?.[0] !== price) points.push([price, quantity]);
    else if (!before) points.push([price - 2 * margin, quantity], [price - margin, quantity]);
    else if (before[0] !== price) points.push([price - Math.min(margin, (price - before[0]) / 2), quantity]);
  });
  const [lastPrice, lastQuantity] = sorted.at(-1)!;
  if (sorted.at(-2)![0] === lastPrice) points.push([lastPrice + margin, lastQuantity]);
  return points;
}

export function tableDemand(given: readonly Point[], { priceFloor, priceCap }: PriceLimits): ResidualDemand {
  const points = withoutSteps(given, UNDERCUT * (priceCap - priceFloor));
  const falls = points.slice(1).map(([price, quantity], i) => (points[i][1] - quantity) / (price - points[i][0]));
  function stretch(price: number): number {
    let [low, high] = [0, falls.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (points[middle][0] <= price) low = middle;
      else high = middle - 1;
    }
    return low;
  }
  return {
    at(price) {
      const i = stretch(price);
      return points[i][1] - falls[i] * (price - points[i][0]);
    },
    fall: (_price, within) => falls[stretch(within)],
    knots: points.map(([price]) => price),
    curved: false,
  };
}

export function demandOf(input: ResidualDemandInput, limits: PriceLimits): ResidualDemand {
  return input.points ? tableDemand(input.points, limits) : formulaDemand(input, limits);
}
