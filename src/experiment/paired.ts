import jStat from 'jstat';
import { extent, mean, variance } from '../math/statistics.js';

/** A mean difference and its 95% interval, which one pair cannot give. */
export interface Difference {
  readonly mean: number;
  readonly low: number | null;
  readonly high: number | null;
}

export type Verdict = 'better' | 'worse' | 'no clear difference';

/** The sample standard deviation; null for one value. */
export function standardDeviation(values: readonly number[]): number | null {
  const n = values.length;
  if (n < 2) return null;
  // The mean of equal values is not always that value, to the last bit.
  return values.every((value) => value === values[0]) ? 0 : Math.sqrt((variance(values) * n) / (n - 1));
}

/** The mean of the lowest `share` of the values. The one on the edge counts in part. */
export function tailMean(values: readonly number[], share: number): number {
  const size = Math.max(1, share * values.length);
  const lowest = values.toSorted((a, b) => a - b).slice(0, Math.ceil(size));
  return lowest.reduce((total, value, i) => total + value * Math.min(1, size - i), 0) / size;
}

/** Student's interval for the mean of `values[i] − baseline[i]`. */
export function pairedDifference(values: readonly number[], baseline: readonly number[]): Difference {
  const differences = values.map((value, i) => value - baseline[i]);
  const centre = mean(differences);
  const spread = standardDeviation(differences);
  if (spread === null) return { mean: centre, low: null, high: null };
  const margin = (jStat.studentt.inv(0.975, values.length - 1) * spread) / Math.sqrt(values.length);
  return { mean: centre, low: centre - margin, high: centre + margin };
}

/** What sums of this size can differ by through rounding alone. */
export function roundingOf(values: readonly number[]): number {
  return 1e-6 + 1e-10 * Math.max(...extent(values).map(Math.abs));
}

/** Rounding is the same for every seed, so it could pass for a sure difference. It is judged against the baseline's size. */
export function verdictOf({ low, high }: Difference, baseline: readonly number[]): Verdict {
  const rounding = roundingOf(baseline);
  if (low !== null && low > rounding) return 'better';
  return high !== null && high < -rounding ? 'worse' : 'no clear difference';
}
