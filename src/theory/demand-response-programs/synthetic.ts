// Seeded stand-ins for meter data, for `solve` and for runs.
import jStat from 'jstat';
import { z } from 'zod';
import type { Random } from '../../math/random.js';

/** Planning LIN takes time in proportion to the square of the number of customers. */
export const MAX_CUSTOMERS = 2000;

/** Far beyond any real value in any unit. They keep squares and quotients finite. */
export const [SMALLEST, LARGEST] = [1e-15, 1e15];

export const discomfortValue = z.number().min(SMALLEST).max(LARGEST);

export const relativeSd = z.number().min(0).max(10);

export const noise = z.strictObject({
  sd: z.number().min(0).max(LARGEST).describe('Standard deviation of normal draws with mean 0'),
  correlation: z.number().min(0).max(1).default(0).describe('Between one slot and the next'),
});

export const population = z.strictObject({
  count: z.int().min(1).max(MAX_CUSTOMERS).describe('The number of synthetic customers'),
  deviation: noise.describe("Each customer's load less its forecast, drawn independently of the others'"),
  discomfort: z
    .strictObject({
      from: discomfortValue.describe("The customers' usual values range from this"),
      to: discomfortValue.describe('to this'),
      relativeSd: relativeSd.default(0).describe("Of each slot's draw around the usual value, before any bounds"),
      distribution: z
        .enum(['lognormal', 'bounded-normal'])
        .default('lognormal')
        .describe('With `bounded-normal`, usual values and draws are normal, and all lie between `from` and `to`'),
    })
    .describe('A response of x costs a customer this times x²'),
});

export type Noise = z.output<typeof noise>;
export type Population = z.output<typeof population>;

export function drawNoise({ sd, correlation }: Noise, slots: number, random: Random): Float64Array {
  const fresh = sd * Math.sqrt(1 - correlation ** 2);
  const values = new Float64Array(slots);
  for (let t = 0; t < slots; t++) {
    values[t] = t === 0 ? sd * random.normal() : correlation * values[t - 1] + fresh * random.normal();
  }
  return values;
}

/** A quantile of a normal distribution about the middle of a range, cut at its ends, two deviations away. */
function boundedQuantile(share: number): number {
  const tail = jStat.normal.cdf(-2, 0, 1);
  return 0.5 + jStat.normal.inv(tail + share * (1 - 2 * tail), 0, 1) / 4;
}

/** Draws again until within the bounds. Few normal draws would hit a narrow range, so there it thins uniform ones. */
function boundedNormal(centre: number, sd: number, low: number, high: number, random: Random): number {
  if (sd === 0 || low === high) return centre;
  const narrow = high - low < 2 * sd;
  for (;;) {
    const value = narrow ? low + (high - low) * random.uniform() : centre + sd * random.normal();
    const score = (value - centre) / sd;
    if (narrow ? random.uniform() < Math.exp((-score * score) / 2) : value >= low && value <= high) return value;
  }
}

export function drawDiscomfort(
  { count, discomfort }: Pick<Population, 'count' | 'discomfort'>,
  customer: number,
  slots: number,
  random: Random,
): Float64Array {
  const { from, to, relativeSd: spread, distribution } = discomfort;
  if (distribution === 'bounded-normal') {
    const centre = from + (to - from) * boundedQuantile((customer + 0.5) / count);
    const [low, high] = [Math.min(from, to), Math.max(from, to)];
    return new Float64Array(slots).map(() => boundedNormal(centre, spread * centre, low, high, random));
  }
  const usual = from + ((to - from) * (customer + 0.5)) / count;
  const sigma = Math.sqrt(Math.log1p(spread ** 2));
  return new Float64Array(slots).map(() => usual * Math.exp(sigma * (random.normal() - sigma / 2)));
}
