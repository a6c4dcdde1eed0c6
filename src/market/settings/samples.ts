import { z } from 'zod';
import { fileSource, type FileSource, type TimeSeries } from '../../data/source.js';

/** Numbers that a model or a strategy knows from the outset, such as a history to fit. The loader fills in a file's. */
export class Samples {
  values: readonly number[] = [];
  /** Set where the numbers come from a file with times. */
  timing?: Omit<TimeSeries, 'values'> & { readonly timeZone: string };
  readonly source?: FileSource;

  constructor(given: readonly number[] | FileSource) {
    if ('file' in given) this.source = given;
    else this.values = given;
  }
}

export const samples = z
  .union([z.array(z.number()).min(1), fileSource])
  .meta({ id: 'samples', description: 'A list of numbers, or a column of a file' })
  .transform((given) => new Samples(given));
