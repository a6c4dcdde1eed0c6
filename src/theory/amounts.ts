import { z } from 'zod';
import { InputError } from '../errors.js';
import type { Samples } from '../market/settings/samples.js';

// Far above any real market, and low enough that products of several stay finite.
const LARGEST = 1e12;

/** MW or money. */
export const amount = z.number().min(-LARGEST).max(LARGEST);

/** Samples held to the same bounds. Those from a file are read only after the schema has done its work. */
export function amountsIn({ values }: Samples, key: string): readonly number[] {
  const wild = values.find((value) => !(Math.abs(value) <= LARGEST));
  if (wild !== undefined) throw new InputError(`${key} has ${wild}, but values must lie within ±${LARGEST}`);
  return values;
}

export const standardDeviation = amount.min(0).describe('Standard deviation, in MW');

export const uniformAmount = z.strictObject({
  uniform: z
    .tuple([amount, amount])
    .refine(([low, high]) => low <= high, 'must give the lower end first')
    .describe('The least and the most'),
});

export const normalAmount = z.strictObject({
  normal: z
    .union([
      z.strictObject({ mean: amount.describe('MW'), sd: standardDeviation }),
      z.tuple([amount, standardDeviation]).transform(([mean, sd]) => ({ mean, sd })),
    ])
    .describe('The mean and the standard deviation'),
});
