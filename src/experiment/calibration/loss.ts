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

/** Misplacing 1% of the market's energy counts as an error of this many percent of the typical price. */
const VOLUME_WEIGHT = 0.5;

/** A technology may lose this share of its energy for nothing, since a scenario seldom states all its outages. */
const FREE_LOSS = 0.25;

/** Mean MW in the scenario as it was given: of the whole market, and by technology. */
export interface Volumes {
  readonly market: number;
  readonly sold: readonly number[];
}

export interface Point extends Pick<Reading, 'day' | 'observed' | 'price' | 'sold' | 'neighbours'> {
  /** The auctions that it stands for. */
  readonly count: number;
}

/** An error in one point's price, or in one seller's energy. The sellers are the technologies, and then the neighbours. */
export interface Term {
  readonly point?: number;
  readonly seller?: number;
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

/** The error that a mean MW in the wrong hands counts as. */
export const volumeError = (power: number, { typicalPrice }: Evidence, { market }: Volumes): number =>
  (power / market) * typicalPrice || 0;

/** Prices alone would let a fit shut cheap plants down, or buy abroad what is missing at home. */
function volumeTerms(points: readonly Point[], evidence: Evidence, volumes: Volumes, total: number): Term[] {
  const meanOf = (power: (point: Point) => number): number => sum(points.map((one) => power(one) * one.count)) / total;
  const lost = volumes.sold.map((given, k) => Math.min(0, meanOf(({ sold }) => sold[k]) - (1 - FREE_LOSS) * given));
  return [...lost, meanOf(({ neighbours }) => neighbours)].flatMap((power, seller) =>
    seller < lost.length && power === 0
      ? []
      : { seller, error: volumeError(power, evidence, volumes), weight: VOLUME_WEIGHT },
  );
}

/** `points` are of the evidence's days. */
export function termsOf(points: readonly Point[], evidence: Evidence, volumes: Volumes): Term[] {
  const total = sum(points.map(({ count }) => count));
  const weights = points.map(({ day, count }) => count * evidence.weights.get(day)!);
  const weight = sum(weights);
  return [
    ...points.map(({ price, observed }, point) => ({
      point,
      error: price - observed,
      weight: weights[point] / weight,
    })),
    ...tailTerms(points, evidence, total),
    ...volumeTerms(points, evidence, volumes, total),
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
