// One customer's linear contract, and the arithmetic that the customer and the LSE each do on it.
import { covariance, mean, variance } from '../../../math/statistics.js';
import type { Numbers } from '../slots.js';

/** α, β and γ of equation 10: a share of the mismatch, a share of the customer's own deviation, and a constant. */
export type LinearTerms = readonly [number, number, number];

/** π, λ and μ of section 5.3: what is paid in each slot for a unit of each term. */
export type TermPrices = readonly [number, number, number];

/** The history of the mismatch and of one customer's deviation, the latter as a line in the former plus noise. */
export interface Moments {
  readonly mismatchMean: number;
  readonly mismatchVariance: number;
  readonly ownMean: number;
  readonly slope: number;
  readonly noiseVariance: number;
}

/** A variance this small beside the mean square is rounding error, and nothing can be contracted on it. */
const FLAT = 1e-14;

export function momentsOf(mismatch: Numbers, deviation: Numbers): Moments {
  const [mismatchMean, ownMean] = [mean(mismatch), mean(deviation)];
  const [spread, ownSpread] = [variance(mismatch), variance(deviation)];
  const mismatchVariance = spread > FLAT * mismatchMean ** 2 ? spread : 0;
  const slope = mismatchVariance > 0 ? covariance(mismatch, deviation) / mismatchVariance : 0;
  const line = { mismatchMean, mismatchVariance, ownMean, slope, noiseVariance: 0 };
  const noise = variance(noiseOf(line, mismatch, deviation));
  return { ...line, noiseVariance: noise > FLAT * (ownSpread + ownMean ** 2) ? noise : 0 };
}

/** The part of a customer's deviation that the mismatch does not explain. */
export function noiseOf(
  { mismatchMean, ownMean, slope }: Moments,
  mismatch: Numbers,
  deviation: Numbers,
): Float64Array {
  const noise = new Float64Array(mismatch.length);
  for (let t = 0; t < noise.length; t++) noise[t] = deviation[t] - ownMean - slope * (mismatch[t] - mismatchMean);
  return noise;
}

/** The terms of a response with this mean, and these weights on the centred mismatch and on the customer's noise. */
export function termsOf(moments: Moments, level: number, onMismatch: number, onNoise: number): LinearTerms {
  const share = onMismatch - onNoise * moments.slope;
  return [share, onNoise, level - share * moments.mismatchMean - onNoise * moments.ownMean];
}

export function responseUnder(terms: LinearTerms, mismatch: number, deviation: number): number {
  return terms[0] * mismatch + terms[1] * deviation + terms[2];
}

export function paymentFor(terms: LinearTerms, prices: TermPrices): number {
  return terms[0] * prices[0] + terms[1] * prices[1] + terms[2] * prices[2];
}

/** What a little more of each term adds to a customer's expected discomfort: the prices at which it offers `terms`. */
export function marginalPrices(moments: Moments, terms: LinearTerms, discomfort: number): TermPrices {
  const { mismatchMean, mismatchVariance, ownMean, slope, noiseVariance } = moments;
  const level = responseUnder(terms, mismatchMean, ownMean);
  const withMismatch = (terms[0] + terms[1] * slope) * mismatchVariance;
  return [
    2 * discomfort * (withMismatch + level * mismatchMean),
    2 * discomfort * (slope * withMismatch + terms[1] * noiseVariance + level * ownMean),
    2 * discomfort * level,
  ];
}

export function meanSquareResponse(moments: Moments, terms: LinearTerms): number {
  const level = responseUnder(terms, moments.mismatchMean, moments.ownMean);
  const onMismatch = terms[0] + terms[1] * moments.slope;
  return level ** 2 + onMismatch ** 2 * moments.mismatchVariance + terms[1] ** 2 * moments.noiseVariance;
}

/** Equation 13: the terms that leave a customer best off at these prices. It is paid twice its expected discomfort. */
export function offerAt(moments: Moments, prices: TermPrices, discomfort: number): LinearTerms {
  const { mismatchMean, mismatchVariance, ownMean, slope, noiseVariance } = moments;
  const [forShare, forOwn, level] = prices.map((price) => price / (2 * discomfort));
  const withMismatch = forShare - level * mismatchMean;
  const withNoise = forOwn - level * ownMean - slope * withMismatch;
  const weight = (moment: number, spread: number): number => (spread > 0 ? moment / spread : 0);
  return termsOf(moments, level, weight(withMismatch, mismatchVariance), weight(withNoise, noiseVariance));
}
