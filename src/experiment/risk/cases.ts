import { extent, quantile } from '../../math/statistics.js';
import type { Overrides } from '../../scenario/document/overrides.js';
import { pairedDifference, roundingOf, standardDeviation, type Difference } from '../paired.js';
import { tailDifference, tailEstimate } from './tail.js';

export const PERCENTILES = [0, 5, 10, 25, 50, 75, 90, 95, 100] as const;

/** A profit under one combination of settings. Each `low` and `high` is an end of a 95% interval. */
export interface RiskCase {
  readonly settings: Overrides;
  readonly mean: Difference;
  readonly standardDeviation: number | null;
  /** The profit that so many per cent of the seeds fall below; 0 is the worst seed. */
  readonly percentiles: Readonly<Record<(typeof PERCENTILES)[number], number>>;
  /** The share of the seeds that lose money. */
  readonly lossShare: number;
  /** The mean of the worst seeds. */
  readonly tail: Difference;
  /** From the first case, seed by seed. */
  readonly change: { readonly mean: Difference; readonly tail: Difference };
  /** The tail less that of the safest case. */
  readonly belowSafest: Difference;
  /** Whether no other case is as good in both mean and tail, and better in one. */
  readonly frontier: boolean;
  /** By seed. */
  readonly profits: readonly number[];
}

export function onFrontier(points: readonly (readonly [mean: number, tail: number])[]): boolean[] {
  const rounding = roundingOf(points.flat());
  return points.map(
    (own) =>
      !points.some(
        (other) =>
          other.every((value, i) => value >= own[i] - rounding) && other.some((value, i) => value > own[i] + rounding),
      ),
  );
}

/** The figures of each case, and the place of the one with the best tail. */
export function assess(
  samples: readonly Pick<RiskCase, 'settings' | 'profits'>[],
  share: number,
): { safest: number; cases: RiskCase[] } {
  const first = samples[0].profits;
  const zeros = first.map(() => 0);
  const estimates = samples.map(({ profits }) => ({
    mean: pairedDifference(profits, zeros),
    tail: tailEstimate(profits, share),
  }));
  const frontier = onFrontier(estimates.map(({ mean, tail }) => [mean.mean, tail.mean]));
  const tails = estimates.map(({ tail }, i) => (frontier[i] ? tail.mean : -Infinity));
  const safest = tails.indexOf(extent(tails)[1]);
  const cases = samples.map(({ settings, profits }, i): RiskCase => {
    const sorted = profits.toSorted((a, b) => a - b);
    const percentiles = PERCENTILES.map((percent) => [percent, quantile(sorted, percent / 100)]);
    return {
      settings,
      ...estimates[i],
      standardDeviation: standardDeviation(profits),
      percentiles: Object.fromEntries(percentiles) as RiskCase['percentiles'],
      lossShare: profits.filter((profit) => profit < -0.005).length / profits.length,
      change: { mean: pairedDifference(profits, first), tail: tailDifference(profits, first, share) },
      belowSafest: tailDifference(profits, samples[safest].profits, share),
      frontier: frontier[i],
      profits,
    };
  });
  return { safest, cases };
}
