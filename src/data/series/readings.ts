// Which reading of a file holds, where the first release's differs from today's.
import { InputError } from '../../errors.js';
import { nameOfFiles, type FileSource } from '../source.js';
import { listOf } from '../tables/cells.js';
import type { Warn } from '../tables/text.js';

/** A refusal of what the first release misread in silence, so that its reading cannot stand in. */
export class Misread extends InputError {}

export interface Numbers {
  values: Float64Array;
  timing?: { start: number; stepMinutes: number };
}

export type Read<T> = (source: FileSource) => Promise<T>;

const refusalOr = <T>(reading: Promise<T>): Promise<T | InputError> =>
  reading.catch((error: unknown) => {
    if (error instanceof InputError) return error;
    throw error;
  });

/** The number that a name such as 1.0 or 007 spells, as a program prints it. Any other name stays. */
export function asNumber(name: string): string {
  const number = /^[-+.\d]/.test(name) ? Number(name.replace(',', '.')) : NaN;
  return Number.isFinite(number) && !/\d{16}/.test(name) ? String(number) : name;
}

function withNumbers(source: FileSource): { plain: FileSource; changed: string[] } {
  const { column, sheet, where } = source;
  const changed = [column, sheet ?? '', ...Object.values(where ?? {})].filter((name) => asNumber(name) !== name);
  const plain = {
    ...source,
    column: asNumber(column),
    sheet: sheet && asNumber(sheet),
    where: where && Object.fromEntries(Object.entries(where).map(([key, name]) => [key, asNumber(name)])),
  };
  return { plain, changed };
}

/** Today's reading or, where that refuses a file that the first release read, the nearest to it with a warning. */
export async function anyReading<T extends { note: string }>(
  source: FileSource,
  today: Read<T>,
  first: Read<T>,
  warn: Warn,
): Promise<T> {
  const refusal = await refusalOr(today(source));
  if (!(refusal instanceof InputError)) return refusal;
  if (refusal instanceof Misread) throw refusal;
  const { plain, changed } = withNumbers(source);
  if (changed.length > 0 && changed.some((name) => refusal.message.includes(`"${name}"`) || name === source.sheet)) {
    const read = await refusalOr(anyReading(plain, today, first, warn));
    if (read instanceof InputError) throw read instanceof Misread ? read : refusal;
    warn(
      `${nameOfFiles(source.file)}: took ${listOf(changed)} for ${listOf(changed.map(asNumber))}, as the file writes it.`,
    );
    return read;
  }
  const read = await refusalOr(first(source));
  if (read instanceof InputError) throw refusal;
  warn(`${refusal.message} Until then it is read as by version 0.1: ${read.note}.`);
  return read;
}

function isSame(a: Numbers, b: Numbers): boolean {
  const isAligned = a.timing?.start === b.timing?.start && a.timing?.stepMinutes === b.timing?.stepMinutes;
  return isAligned && a.values.length === b.values.length && a.values.every((value, i) => value === b.values[i]);
}

/** A run of the first release keeps that release's reading, since its days were made from it. */
export async function storedReading<T extends Numbers>(
  source: FileSource,
  today: Read<T>,
  first: Read<T>,
  warn: Warn,
): Promise<T | undefined> {
  const kept = await refusalOr(first(source));
  if (kept instanceof InputError) return undefined;
  const corrected = await refusalOr(today(source));
  if (corrected instanceof InputError || !isSame(kept, corrected)) {
    warn(
      `${nameOfFiles(source.file)}: this run keeps column "${source.column}" as version 0.1 read it, which is not how it is read today. Check it with powerpit series, and run the scenario again.`,
    );
  }
  return kept;
}
