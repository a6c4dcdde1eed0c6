// What the fit makes small. All its terms are errors in money, so that one kind of step serves them all.
import { sum } from '../../math/statistics.js';
import type { Range } from './parameters.js';
import type { Evidence } from './period.js';
import type { Reading } from './trial.js';

/** A parameter moves one spread from its prior only if that takes this share of the typical price off the error. */
export const PENALTY = 1e-4;

/** The lowest prices are matched by rank, up to this many times the count of negative ones. */
const TAIL = 1.5;
const TAIL_WEIGHT = 1.5;

/** Net sales by the neighbours of 1% of the market count as an error of this many percent of the typical price. */
const BALANCE_WEIGHT = 0.5;

export interface Point extends Pick<Reading, 'day' | 'observed' | 'price' | 'neighbours'> {
  /** The auctions that it stands for. */
  readonly count: number;
}

/** An error in one point's price or, without a point, in the neighbours' balance. */
export interface Term {
  readonly point?: number;
  readonly error: number;
  readonly weight: number;
}

/**
 * An absolute error favours the median, so alone it would avoid negative prices wherever they are not certain. Holding
 * the lowest prices to the lowest observed ones, whenever those came, makes them as frequent and as deep.
 */
function tailTerms(points: readonly Point[], { prices }: Evidence, total: number): Term[] {
  const share = Math.min(1, (TAIL * prices.filter((price) => price < 0).length) / prices.length);
  const order = points.map((_, i) => i).sort((a, b) => points[a].price - points[b].price);
  const terms: Term[] = [];
  let passed = 0;
  for (const point of order) {
    const { price, count } = points[point];
    const rank = (passed + count / 2) / total;
    if (rank > share) break;
    terms.push({
      point,
      error: price - prices[Math.floor(rank * prices.length)],
      weight: (TAIL_WEIGHT * count) / total,
    });
    passed += count;
  }
  return terms;
}

/** `points` are of the evidence's days. `volume` is the market's mean MW. */
export function termsOf(points: readonly Point[], evidence: Evidence, volume: number): Term[] {
  const total = sum(points.map(({ count }) => count));
  const weights = points.map(({ day, count }) => count * evidence.weights.get(day)!);
  const weight = sum(weights);
  const net = sum(points.map(({ neighbours, count }) => neighbours * count)) / total;
  return [
    ...points.map(({ price, observed }, point) => ({
      point,
      error: price - observed,
      weight: weights[point] / weight,
    })),
    ...tailTerms(points, evidence, total),
    { error: (net / volume) * evidence.typicalPrice || 0, weight: BALANCE_WEIGHT },
  ];
}

/** Errors under this share of the typical price are weighed as squares, since |x| has no slope at 0. */
export const SMOOTH = 0.02;

/** The errors as a share of the typical price, plus a charge for leaving the priors. */
export function lossOf(
  terms: readonly Term[],
  parameters: readonly Range[],
  values: readonly number[],
  typicalPrice: number,
): number {
  const sizes = terms.map(({ error, weight }) => {
    const size = Math.abs(error) / typicalPrice;
    return weight * (size < SMOOTH ? size ** 2 / (2 * SMOOTH) : size - SMOOTH / 2);
  });
  return sum(sizes) + PENALTY * sum(parameters.map(({ prior, spread }, p) => ((values[p] - prior) / spread) ** 2));
}
