import { clamp, sum } from '../../math/statistics.js';
import { rounded, type Parameter } from './parameters.js';
import type { Sample } from './trial.js';

const SWEEPS = 60;

/** A parameter moves one spread from its prior only if that takes this share of the typical price off the error. */
const PENALTY = 1.5e-4;

/** Errors under this share of the typical price are weighed as squares, since |x| has no slope at 0. */
const SMOOTH = 0.02;

/** What the fit makes small: the error as a share of the typical price, plus a charge for leaving the priors. */
export function lossOf(
  error: number,
  parameters: readonly Parameter[],
  values: readonly number[],
  typicalPrice: number,
): number {
  const distance = sum(parameters.map(({ prior, spread }, p) => ((values[p] - prior) / spread) ** 2));
  return error / typicalPrice + PENALTY * distance;
}

/**
 * A damped Gauss-Newton step: the values within bounds that would have the least loss if prices kept to their
 * sensitivities. `damping` charges for the length of the step. Solved by coordinate descent on reweighted squares.
 */
export function stepFrom(
  values: readonly number[],
  parameters: readonly Parameter[],
  samples: readonly Sample[],
  typicalPrice: number,
  damping: number,
): number[] {
  const errors = Float64Array.from(samples, ({ error }) => error / typicalPrice);
  const columns = parameters.map((_, p) => Float64Array.from(samples, ({ moves }) => moves[p] / typicalPrice));
  const next = [...values];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    parameters.forEach(({ prior, spread, min, max }, p) => {
      const column = columns[p];
      let slope = (2 * PENALTY * (next[p] - prior) + 2 * damping * (next[p] - values[p])) / spread;
      let curvature = 2 * PENALTY + 2 * damping;
      for (let i = 0; i < errors.length; i++) {
        const weighted = column[i] / Math.max(SMOOTH, Math.abs(errors[i])) / errors.length;
        slope += weighted * errors[i];
        curvature += weighted * column[i];
      }
      const moved = clamp(next[p] - (spread * slope) / curvature, min, max);
      for (let i = 0; i < errors.length; i++) errors[i] += (column[i] * (moved - next[p])) / spread;
      next[p] = moved;
    });
  }
  return next.map(rounded);
}
