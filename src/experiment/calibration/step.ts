import { clamp } from '../../math/statistics.js';
import { PENALTY, SMOOTH } from './loss.js';
import { rounded, type Range } from './parameters.js';

const REWEIGHTINGS = 6;
const SWEEPS = 100;

/** An error, and how each parameter would move it, per spread. */
export interface Row {
  readonly error: number;
  readonly weight: number;
  readonly moves: ArrayLike<number>;
}

/** The slope and curvature of the squares that touch the rows' absolute errors after `step`. */
function squaresAt(rows: readonly Row[], step: Float64Array, unit: number): [Float64Array, Float64Array[]] {
  const slope = new Float64Array(step.length);
  const curvature = Array.from(step, () => new Float64Array(step.length));
  for (const { error, weight, moves } of rows) {
    let after = error;
    for (let p = 0; p < step.length; p++) after += moves[p] * step[p];
    const scale = weight / Math.max(SMOOTH * unit, Math.abs(after)) / unit;
    for (let p = 0; p < step.length; p++) {
      if (moves[p] === 0) continue;
      const [weighted, line] = [scale * moves[p], curvature[p]];
      slope[p] += weighted * error;
      for (let q = 0; q <= p; q++) line[q] += weighted * moves[q];
    }
  }
  curvature.forEach((line, p) => line.subarray(0, p).forEach((value, q) => (curvature[q][p] = value)));
  return [slope, curvature];
}

/**
 * A damped Gauss-Newton step: the values within bounds that would have the least loss if errors kept to their
 * sensitivities. `damping` charges for the length of the step. Solved by coordinate descent on reweighted squares.
 */
export function stepFrom(
  values: readonly number[],
  parameters: readonly Range[],
  rows: readonly Row[],
  typicalPrice: number,
  damping: number,
): number[] {
  const step = new Float64Array(values.length);
  for (let round = 0; round < REWEIGHTINGS; round++) {
    const [slopes, curvature] = squaresAt(rows, step, typicalPrice);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      parameters.forEach(({ prior, spread, min, max }, p) => {
        let slope = slopes[p] + 2 * PENALTY * ((values[p] - prior) / spread + step[p]) + 2 * damping * step[p];
        for (let q = 0; q < step.length; q++) slope += curvature[p][q] * step[q];
        const best = step[p] - slope / (curvature[p][p] + 2 * PENALTY + 2 * damping);
        step[p] = clamp(best, (min - values[p]) / spread, (max - values[p]) / spread);
      });
    }
  }
  return parameters.map(({ spread }, p) => rounded(values[p] + step[p] * spread));
}
