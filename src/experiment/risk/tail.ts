import jStat from 'jstat';
import { standardDeviation, tailMean, type Difference } from '../paired.js';

/** With fewer runs than this in a tail, they say too little of its spread for an interval. */
export const LEAST_TAIL_RUNS = 5;

/** How many runs a tail holds. The one on its edge may count in part. */
export function tailRuns(seeds: number, share: number): number {
  // 0.07 × 100 is a little over 7.
  return Math.max(1, Number((share * seeds).toPrecision(12)));
}

/**
 * A tail's mean is its edge less the mean shortfall from that edge, over the tail's share. That makes it an ordinary
 * mean with a term for each seed, so it has a standard error, and two tails under the same seeds can be paired.
 */
function termsOf(values: readonly number[], share: number): { edge: number; terms: number[] } {
  const runs = tailRuns(values.length, share);
  const edge = values.toSorted((a, b) => a - b)[Math.floor(runs)];
  return { edge, terms: values.map((value) => edge - (Math.max(0, edge - value) * values.length) / runs) };
}

/** Half of a 95% interval. Only the runs in the tail tell of the spread, so they give the degrees of freedom. */
function marginOf(terms: readonly number[], share: number): number {
  const freedom = Math.floor(tailRuns(terms.length, share)) - 1;
  return (jStat.studentt.inv(0.975, freedom) * standardDeviation(terms)!) / Math.sqrt(terms.length);
}

const isThin = (seeds: number, share: number): boolean => tailRuns(seeds, share) < LEAST_TAIL_RUNS;

/** The mean of the lowest `share` of the values, with a 95% interval. */
export function tailEstimate(values: readonly number[], share: number): Difference {
  const mean = tailMean(values, share);
  if (isThin(values.length, share)) return { mean, low: null, high: null };
  const { edge, terms } = termsOf(values, share);
  const [margin, depth] = [marginOf(terms, share), edge - mean];
  // A sample that lacks the rare bad runs looks both mild and sure, so the lower end is set on a logarithmic scale.
  const reach = margin > 0 && depth > 0 ? depth * Math.expm1(margin / depth) : margin;
  return { mean, low: mean - reach, high: mean + margin };
}

/** The tail's mean of `values` less that of `baseline`, under the same seeds, with a 95% interval. */
export function tailDifference(values: readonly number[], baseline: readonly number[], share: number): Difference {
  const mean = tailMean(values, share) - tailMean(baseline, share);
  if (isThin(values.length, share)) return { mean, low: null, high: null };
  const [own, other] = [values, baseline].map((one) => termsOf(one, share).terms);
  const margin = marginOf(
    own.map((term, i) => term - other[i]),
    share,
  );
  return { mean, low: mean - margin, high: mean + margin };
}
