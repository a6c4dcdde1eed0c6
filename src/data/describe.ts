import type { z } from 'zod';
import { InputError } from '../errors.js';
import { fileSource } from './source.js';
import { createReader, type Understanding } from './reader.js';
import { MINUTE } from './times/zone.js';

export interface SeriesDescription extends Understanding {
  readonly intervals: number;
  readonly intervalMinutes: number;
  readonly firstStartUtc: string;
  readonly lastStartUtc: string;
  readonly mean: number;
  readonly min: number;
  readonly max: number;
}

const utcText = (instant: number): string => new Date(instant).toISOString().replace('.000Z', 'Z');

/** Reads a column as a scenario in UTC would, but asks where that would guess, and tells what came of it. */
export async function describeSeries(
  source: z.input<typeof fileSource>,
  warn: (message: string) => void = () => {},
): Promise<SeriesDescription> {
  const checked = fileSource.safeParse(source);
  if (!checked.success) {
    throw new InputError(checked.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('\n'));
  }
  const { series, ...understanding } = await createReader(warn, { strict: true }).explain(checked.data, 'UTC');
  const { start, stepMinutes, values } = series;
  return {
    intervals: values.length,
    intervalMinutes: stepMinutes,
    firstStartUtc: utcText(start),
    lastStartUtc: utcText(start + (values.length - 1) * stepMinutes * MINUTE),
    mean: values.reduce((sum, value) => sum + value) / values.length,
    min: values.reduce((a, b) => Math.min(a, b)),
    max: values.reduce((a, b) => Math.max(a, b)),
    ...understanding,
  };
}
