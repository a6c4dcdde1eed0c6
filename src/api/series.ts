import type { z } from 'zod';
import type { fileSource } from '../data/source.js';
import { describeSeries, type SeriesDescription } from '../data/index.js';
import { CONTROL } from './options.js';

export type SeriesOptions = Omit<z.input<typeof fileSource>, 'file'> & {
  readonly onWarning?: (message: string) => void;
};

/** Reads one column of a data file as a scenario would, and tells what came of it. */
export function series(file: string | string[], options: SeriesOptions): Promise<SeriesDescription> {
  const source = Object.entries(options ?? {}).filter(([key]) => !CONTROL.includes(key));
  return describeSeries({ ...(Object.fromEntries(source) as SeriesOptions), file }, options?.onWarning);
}
