import type { z } from 'zod';
import type { fileSource } from '../market/file-source.js';
import { describeSeries, type SeriesDescription } from '../scenario/files/index.js';

export type SeriesOptions = Omit<z.input<typeof fileSource>, 'file'> & {
  readonly onWarning?: (message: string) => void;
};

/** Reads one column of a data file as a scenario would, and tells what came of it. */
export function series(file: string, { onWarning, ...source }: SeriesOptions): Promise<SeriesDescription> {
  return describeSeries({ ...source, file }, onWarning);
}
