import jStat from 'jstat';
import { clamp } from './statistics.js';

export type BetaShape = readonly [a: number, b: number];

const NEGLIGIBLE_TAIL = 1e-10;

export function betaMean([a, b]: BetaShape): number {
  return a / (a + b);
}

export function betaQuantile([a, b]: BetaShape, share: number): number {
  return jStat.beta.inv(share, a, b);
}

/**
 * The distribution as rising cells of equal width, each with its chance and its mean. Unlike a rule that samples the
 * density, this holds where that is infinite. If the integrand jumps, one edge is moved to the place, `jump`.
 */
export function betaCells(shape: BetaShape, count: number, jump = NaN): { weight: number; value: number }[] {
  const [a, b] = shape;
  const low = betaQuantile(shape, NEGLIGIBLE_TAIL);
  const width = (betaQuantile(shape, 1 - NEGLIGIBLE_TAIL) - low) / count;
  const edges = Array.from({ length: count + 1 }, (_, i) => (i === 0 ? 0 : i === count ? 1 : low + i * width));
  if (jump > low && jump < low + count * width) edges[clamp(Math.round((jump - low) / width), 1, count - 1)] = jump;
  const chance = edges.map((edge) => jStat.beta.cdf(edge, a, b));
  const moment = edges.map((edge) => betaMean(shape) * jStat.beta.cdf(edge, a + 1, b));
  return edges.slice(1).flatMap((edge, i) => {
    const weight = chance[i + 1] - chance[i];
    return weight > 0 ? [{ weight, value: clamp((moment[i + 1] - moment[i]) / weight, edges[i], edge) }] : [];
  });
}
