// LIN: each customer follows a line in the mismatch and in its own deviation.
import { mean } from '../../../math/statistics.js';
import { peakFitter } from './peak-fit.js';
import { largestSize, pooled, type Costs, type Responses, type Slots } from '../slots.js';
import { momentsOf, noiseOf, responseUnder, termsOf, type LinearTerms, type Moments } from './terms.js';

/** What the LSE knows of the planning slots: its meters' readings, and nothing of anyone's discomfort. */
export interface LinearPlanner {
  readonly moments: readonly Moments[];
  /** Equation 11: the cheapest terms for customers with these mean discomforts. */
  terms(discomforts: readonly number[], costs: Costs): LinearTerms[];
  /** The least capacity that covers every planning slot under some terms. */
  capacity(terms: readonly LinearTerms[]): number;
}

const inverseRoot = (variance: number): number => (variance > 0 ? 1 / Math.sqrt(variance) : 0);

/**
 * A response is a level, a multiple of the centred mismatch, and a multiple of the customer's noise. The three are
 * uncorrelated, and the first two are best shared out in inverse proportion to discomfort. So N + 2 unknowns are left.
 */
export function linearPlanner(mismatch: Float64Array, deviations: readonly Float64Array[]): LinearPlanner {
  const moments = deviations.map((deviation) => momentsOf(mismatch, deviation));
  const mismatchScale = inverseRoot(moments[0].mismatchVariance);
  const noiseScales = moments.map(({ noiseVariance }) => inverseRoot(noiseVariance));
  const columns = [
    mismatch.map(() => 1),
    mismatch.map((value) => (value - moments[0].mismatchMean) * mismatchScale),
    ...moments.map((own, i) => noiseOf(own, mismatch, deviations[i]).map((value) => value * noiseScales[i])),
  ];
  const fit = peakFitter(columns, mismatch);
  const meanSize = mean(mismatch.map(Math.abs));
  return {
    moments,
    terms(discomforts, { capacityCost, mismatchCost }) {
      const pool = pooled(discomforts);
      // At this price no capacity is bought. A higher one gives the same plan, with more rounding error.
      const peakCost = Math.min(capacityCost, 2 * pool * meanSize);
      const [level, swing, ...noises] = fit({
        ridge: [pool, pool, ...discomforts],
        squareCost: mismatchCost,
        peakCost,
      });
      return moments.map((own, i) => {
        const part = pool / discomforts[i];
        return termsOf(own, part * level, part * swing * mismatchScale, noises[i] * noiseScales[i]);
      });
    },
    capacity(terms) {
      const total = new Float64Array(mismatch.length);
      terms.forEach((own, i) => {
        for (let t = 0; t < total.length; t++) total[t] += responseUnder(own, mismatch[t], deviations[i][t]);
      });
      return largestSize(mismatch.map((value, t) => value - total[t]));
    },
  };
}

/** Customers follow their terms, except in the slots that `skips` marks with a 1. */
export function linearResponses(slots: Slots, terms: readonly LinearTerms[], skips?: readonly Uint8Array[]): Responses {
  const { mismatch, deviations, discomforts } = slots;
  const total = new Float64Array(mismatch.length);
  const discomfort = new Float64Array(mismatch.length);
  const never = new Uint8Array(mismatch.length);
  terms.forEach((own, i) => {
    const [deviation, weight, skipped] = [deviations[i], discomforts[i], skips?.[i] ?? never];
    for (let t = 0; t < total.length; t++) {
      const response = (1 - skipped[t]) * responseUnder(own, mismatch[t], deviation[t]);
      total[t] += response;
      discomfort[t] += weight[t] * response * response;
    }
  });
  return { total, discomfort };
}
