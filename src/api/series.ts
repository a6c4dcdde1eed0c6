import type { z } from 'zod';
import type { fileSource } from '../data/source.js';
import { describeSeries, type SeriesDescription } from '../data/index.js';

export type SeriesOptions = Omit<z.input<typeof fileSource>, 'file'> & {
  readonly onWarning?: (message: string) => void;
};

/** Reads one column of a data file as a scenario would, and tells what came of it. */
export function series(file: string, { onWarning, ...source }: SeriesOptions): Promise<SeriesDescription> {
  return describeSeries({ ...source, file }, onWarning);
}
