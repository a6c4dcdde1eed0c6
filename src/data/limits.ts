import { InputError } from '../errors.js';

const MiB = 2 ** 20;

/** Stated in docs/data-files.md. */
export const limits = {
  /** A file on disk, or one file out of a gzip or zip archive. */
  bytes: 200 * MiB,
  /** All that a workbook, an archive, a Parquet file or the files of one series unpack to. */
  archiveBytes: 400 * MiB,
  rows: 3_000_000,
  columns: 20_000,
  cells: 25_000_000,
  intervals: 10_000_000,
  /** Of one series. */
  files: 10_000,
  /** The elements and attributes of XML, or the values of JSON, and how deeply they are nested. */
  values: 5_000_000,
  levels: 100,
} as const;

export function checkLimit(file: string, limit: keyof typeof limits, amount: number): void {
  if (amount > limits[limit]) throw overLimit(file, limit);
}

/** Counts no further than `most`, so that a file far past a limit is refused as soon as one just past it. */
export function occurrences(text: string, mark: string, most: number): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0 && count <= most; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

export function overLimit(file: string, limit: keyof typeof limits): InputError {
  const most = limits[limit];
  const size = limit === 'bytes' || limit === 'archiveBytes' ? `${most / MiB} MiB of data` : `${most} ${limit}`;
  return new InputError(`${file}: holds more than the limit of ${size}. Keep only the rows and columns that you need.`);
}
