import jStat from 'jstat';
import { clamp, mean } from '../../math/statistics.js';
import { amountsIn } from '../amounts.js';
import type { ShockInput } from './schema.js';

/** The distribution of the MW that are added to residual demand. */
export interface Shock {
  /** The chance of a value of `x` or less. */
  below(x: number): number;
  /** The integrals of 1, x − from and (x − from)² over the values above `from` and up to `to`. */
  moments(from: number, to: number): [number, number, number];
  quantile(share: number): number;
  /** Whether single values have a chance of their own. */
  readonly listed?: boolean;
}

/** Beyond this many standard deviations a chance is lost in rounding. */
const NORMAL_REACH = 8;

/** Moments about a centre, moved to a point that lies `offset` above it. */
function moved(mass: number, first: number, second: number, offset: number): [number, number, number] {
  return [mass, first - offset * mass, second - 2 * offset * first + offset * offset * mass];
}

function uniformShock(low: number, high: number): Shock {
  const width = high - low;
  return {
    below: (x) => clamp((x - low) / width, 0, 1),
    moments(from, to) {
      const a = clamp(from, low, high) - from;
      const b = clamp(to, low, high) - from;
      const mass = (b - a) / width;
      return [mass, (mass * (a + b)) / 2, (mass * (a * a + a * b + b * b)) / 3];
    },
    quantile: (share) => low + share * width,
  };
}

function empiricalShock(values: readonly number[]): Shock {
  const sorted = Float64Array.from(values).sort();
  const n = sorted.length;
  const centre = mean(sorted);
  const firsts = new Float64Array(n + 1);
  const seconds = new Float64Array(n + 1);
  sorted.forEach((value, i) => {
    firsts[i + 1] = firsts[i] + (value - centre) / n;
    seconds[i + 1] = seconds[i] + (value - centre) ** 2 / n;
  });
  function countUpTo(x: number): number {
    let [low, high] = [0, n];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle] <= x) low = middle + 1;
      else high = middle;
    }
    return low;
  }
  return {
    below: (x) => countUpTo(x) / n,
    moments(from, to) {
      const [i, j] = [countUpTo(from), countUpTo(to)];
      return moved((j - i) / n, firsts[j] - firsts[i], seconds[j] - seconds[i], from - centre);
    },
    quantile: (share) => sorted[Math.min(n - 1, Math.floor(share * n))],
    listed: true,
  };
}

export function normalShock(centre: number, sd: number): Shock {
  if (sd === 0) return empiricalShock([centre]);
  const score = (x: number): number => clamp((x - centre) / sd, -NORMAL_REACH, NORMAL_REACH);
  const density = (z: number): number => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
  return {
    below: (x) => jStat.normal.cdf(score(x), 0, 1),
    moments(from, to) {
      const [a, b] = [score(from), score(to)];
      if (a === b) return [0, 0, 0];
      const mass = jStat.normal.cdf(b, 0, 1) - jStat.normal.cdf(a, 0, 1);
      const [atA, atB] = [density(a), density(b)];
      return moved(mass, sd * (atA - atB), sd * sd * (mass + a * atA - b * atB), from - centre);
    },
    quantile: (share) => centre + sd * clamp(jStat.normal.inv(share, 0, 1), -NORMAL_REACH, NORMAL_REACH),
  };
}

export function shockOf(input: ShockInput): Shock {
  if ('empirical' in input) return empiricalShock(amountsIn(input.empirical, 'shock.empirical'));
  if ('normal' in input) return normalShock(input.normal.mean, input.normal.sd);
  const [low, high] = input.uniform;
  return low === high ? empiricalShock([low]) : uniformShock(low, high);
}
