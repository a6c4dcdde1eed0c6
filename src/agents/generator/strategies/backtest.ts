// Chooses an offer by what it would have earned in past auctions. The offer at cost is always among those tried.
import { admit, area, bottomOf, cut, mostAt, offeredUpTo, topOf } from '../../../market/curve.js';
import type { Curve, PriceLimits } from '../../../market/curve.js';
import { median } from '../../../market/forecast/past.js';
import { clamp, mean, variance } from '../../../math/statistics.js';
import { bookValue, type Holding } from '../../../theory/supply-function/problem.js';
import { coverOf } from '../../hedging/contracts-held.js';
import { clearing, priceAt, type Cases } from '../../hedging/residual-demand.js';

export interface Stake extends PriceLimits {
  readonly cost: Curve;
  /** Its contracts on this auction's price. */
  readonly book: readonly Holding[];
  /** MW sold at earlier stages. */
  readonly position: number;
  readonly cases: Cases;
}

/** The markups on its last MW that are tried, as shares of the price. */
const MARKUPS = [0.02, 0.05, 0.1, 0.17, 0.27, 0.4, 0.6, 0.9, 1.3, 2, 3, 5, 9, 18, 40, 100];

/** Paid as bid, it asks this share less than a price that it hopes to beat. */
const UNDERCUT = 0.01;

/** Equation 6 for a straight residual demand: marginal cost, plus `slope` for each MW beyond those that are covered. */
export function tilted(stake: Stake, slope: number, cover: number): Curve {
  const { cost, priceCap } = stake;
  const offer = cost.map((value, i) => (i % 2 === 0 ? value + slope * (cost[i + 1] - cover) : value));
  // What the markup takes above the cap would lapse.
  return offeredUpTo(admit(offer, stake), mostAt(cost, priceCap), stake);
}

/** The choice that gains most over the offer at cost. A standard error comes off, so that one odd day decides nothing. */
export function bestOf<Choice>(
  stake: Stake,
  choices: readonly Choice[],
  offerOf: (choice: Choice) => Curve,
  revenue: (offer: Curve, price: number, output: number) => number,
): Choice | undefined {
  const { cost, book, cases } = stake;
  const profits = (offer: Curve): number[] =>
    cases.map((day) =>
      mean(
        day.map((others) => {
          const [price, output] = clearing(offer, others);
          return revenue(offer, price, output) - area(cost, 0, output) + bookValue(book, price);
        }),
      ),
    );
  const atCost = profits(admit(cost, stake));
  let best: { choice?: Choice; gain: number } = { gain: 0 };
  for (const choice of new Set(choices)) {
    const gains = profits(offerOf(choice)).map((profit, day) => profit - atCost[day]);
    const gain = mean(gains) - Math.sqrt(variance(gains) / Math.max(1, gains.length - 1));
    if (gain > best.gain + 1e-6) best = { choice, gain };
  }
  return best.choice;
}

interface Tilt {
  /** By how much it takes each MW to lower the price. */
  readonly slope: number;
  /** MW sold already, or under contract. */
  readonly cover: number;
}

/** The tilt that would have earned most. There is none for a price taker. */
export function bestTilt(stake: Stake): Tilt | undefined {
  const { cost, book, position, cases } = stake;
  const size = topOf(cost) - bottomOf(cost);
  const points = cases.map(([others]) => clearing(admit(cost, stake), others));
  const usual = median(points.map(([price]) => price));
  // Where residual demand is straight, its own slope is the best of all.
  const slopes = cases.map(([others], day) => {
    const output = points[day][1];
    return (priceAt(others, output - 0.05 * size) - priceAt(others, output)) / (0.05 * size);
  });
  const choices = [...slopes, ...MARKUPS.map((share) => (share * Math.max(10, Math.abs(usual))) / size)];
  const rising = choices.filter((one) => one > 0).sort((a, b) => a - b);
  function coveredAt(price: number): Tilt | undefined {
    const cover = position + coverOf(book, price);
    const offerOf = (slope: number): Curve => tilted(stake, slope, cover);
    const slope = bestOf(stake, rising, offerOf, (_offer, paid, output) => paid * (output - position));
    return slope === undefined ? undefined : { slope, cover };
  }
  const first = coveredAt(usual);
  if (!first || book.every(({ type }) => type === 'cfd')) return first;
  // Its markup may take the price across an option's strike.
  const offer = tilted(stake, first.slope, first.cover);
  return coveredAt(median(cases.map(([others]) => clearing(offer, others)[0]))) ?? first;
}

/** Paid as bid, it asks one price, of at least `least`, for all further output that costs less. */
export function bestAsBid(stake: Stake, least: number): Curve {
  const { cost, cases, priceCap } = stake;
  const [sold, top] = [clamp(stake.position, 0, topOf(cost)), topOf(cost)];
  const further = cut(cost, sold, top);
  if (further.length === 0) return cost;
  function asking(price: number): Curve {
    const dearer = cut(further, mostAt(further, price), top);
    const cheaper = price < further[0] ? [] : [price, sold, price, mostAt(further, price)];
    return admit([...cut(cost, -Infinity, sold), ...cheaper, ...dearer], stake);
  }
  const prices = cases
    .flat()
    .flatMap((others) => [0.1, 0.5, 1].map((share) => priceAt(others, sold + share * (top - sold))));
  const asked = bestOf(
    stake,
    prices.map((price) => price - UNDERCUT * Math.abs(price)).filter((price) => price > Math.max(least, further[0])),
    asking,
    (offer, price, output) => (output > sold ? area(offer, sold, output) : price * (output - sold)),
  );
  return asking(Math.min(priceCap, asked ?? least));
}
