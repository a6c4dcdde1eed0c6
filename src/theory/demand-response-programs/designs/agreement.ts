// The LSE's side of section 5.3. It quotes prices, and hears only the terms that each customer offers at them.
import { sum } from '../../../math/statistics.js';
import type { LinearPlanner } from './linear.js';
import type { Costs } from '../slots.js';
import { marginalPrices, meanSquareResponse, paymentFor, type LinearTerms, type TermPrices } from './terms.js';

/** The customers' last offers at the LSE's last prices, and the capacity that those offers need. */
export interface Agreement {
  readonly terms: readonly LinearTerms[];
  readonly prices: readonly TermPrices[];
  /** The terms that the LSE wanted at those prices. */
  readonly wanted: readonly LinearTerms[];
  readonly capacity: number;
  readonly rounds: number;
  /** Whether the offers were those that the LSE wanted. If not, the rounds ran out. */
  readonly converged: boolean;
}

/** Yields each round's prices, and takes the offers that answer them. */
export type Negotiation = Generator<readonly TermPrices[], Agreement, readonly LinearTerms[]>;

const MAX_ROUNDS = 50;
/** The responses offered may differ from those wanted by this share of the mismatch, in root mean square. */
const TOLERANCE = 1e-7;

/**
 * In place of the step rule (15), this takes a secant step: it assumes that each customer's offer grows in proportion
 * to its prices, as the last one did, and quotes the prices at which those offers would be the ones that it wants.
 */
export function* negotiate(planner: LinearPlanner, costs: Costs): Negotiation {
  const { moments } = planner;
  const meanSquare = meanSquareResponse(moments[0], [1, 0, 0]);
  // Any opening prices would do. These ask each customer for an equal share.
  let slopes = moments.map(() => costs.mismatchCost || 1);
  let wanted = moments.map((): LinearTerms => [1 / moments.length, 0, 0]);
  for (let rounds = 1; ; rounds++) {
    const prices = moments.map((own, i) => marginalPrices(own, wanted[i], slopes[i]));
    const terms = yield prices;
    const misses = moments.map((own, i) => {
      const [a, b] = [terms[i], wanted[i]];
      return meanSquareResponse(own, [a[0] - b[0], a[1] - b[1], a[2] - b[2]]);
    });
    const converged = rounds > 1 && sum(misses) <= TOLERANCE ** 2 * meanSquare;
    if (converged || rounds === MAX_ROUNDS) {
      return { terms, prices, wanted, capacity: planner.capacity(terms), rounds, converged };
    }
    slopes = slopes.map((before, i) => {
      const slope = paymentFor(terms[i], prices[i]) / (2 * meanSquareResponse(moments[i], terms[i]));
      return slope > 0 && slope < Infinity ? slope : before;
    });
    wanted = planner.terms(slopes, costs);
  }
}

/** Holds the whole exchange with customers who answer at once. */
export function agree(
  planner: LinearPlanner,
  costs: Costs,
  offer: (prices: TermPrices, customer: number) => LinearTerms,
): Agreement {
  const negotiation = negotiate(planner, costs);
  let step = negotiation.next();
  while (!step.done) step = negotiation.next(step.value.map(offer));
  return step.value;
}
