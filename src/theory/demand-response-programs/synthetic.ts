// Seeded stand-ins for meter data, for `solve` and for runs.
import { z } from 'zod';
import type { Random } from '../../math/random.js';

/** Planning LIN takes time in proportion to the square of the number of customers. */
export const MAX_CUSTOMERS = 2000;

/** Far beyond any real value in any unit. They keep squares and quotients finite. */
export const [SMALLEST, LARGEST] = [1e-15, 1e15];

export const discomfortValue = z.number().min(SMALLEST).max(LARGEST);

export const noise = z.strictObject({
  sd: z.number().min(0).max(LARGEST).describe('Standard deviation of normal draws with mean 0'),
  correlation: z.number().min(0).max(1).default(0).describe('Between one slot and the next'),
});

export const population = z.strictObject({
  count: z.int().min(1).max(MAX_CUSTOMERS).describe('The number of synthetic customers'),
  deviation: noise.describe("Each customer's load less its forecast, drawn independently of the others'"),
  discomfort: z
    .strictObject({
      from: discomfortValue.describe("The customers' means are evenly spaced from this"),
      to: discomfortValue.describe('to this'),
      relativeSd: z.number().min(0).max(10).default(0).describe("Of each slot's lognormal draw around the mean"),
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

export function drawDiscomfort(
  { count, discomfort }: Pick<Population, 'count' | 'discomfort'>,
  customer: number,
  slots: number,
  random: Random,
): Float64Array {
  const usual = discomfort.from + ((discomfort.to - discomfort.from) * (customer + 0.5)) / count;
  const sigma = Math.sqrt(Math.log1p(discomfort.relativeSd ** 2));
  return new Float64Array(slots).map(() => usual * Math.exp(sigma * (random.normal() - sigma / 2)));
}
