import { InputError } from '../../errors.js';
import { Series } from '../../market/settings/quantity.js';
import { Samples } from '../../market/settings/samples.js';
import { SessionLog } from '../../market/settings/session-log.js';
import { inputError } from '../document/check.js';
import type { Source } from '../document/document.js';
import type { Reader } from '../../data/index.js';
import type { FileSource } from '../../data/source.js';
import type { Path } from '../document/places.js';

/** Calls `found` for each series, set of samples and log within checked settings. */
export function visitReferences(
  value: unknown,
  path: Path,
  found: (reference: Series | Samples | SessionLog, path: Path) => void,
): void {
  if (value instanceof Series || value instanceof Samples || value instanceof SessionLog) return found(value, path);
  if (Array.isArray(value))
    value.forEach((entry, i) => typeof entry === 'object' && visitReferences(entry, [...path, i], found));
  else if (typeof value === 'object' && value !== null) {
    for (const [key, entry] of Object.entries(value))
      if (typeof entry === 'object') visitReferences(entry, [...path, key], found);
  }
}

/** Adds the place in the document to any fault in the data that it names. */
export async function at<T>(source: Source, path: Path, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InputError ? inputError(source, path, `cannot be used: ${error.message}`) : error;
  }
}

/** The same column, with the absolute paths of its files. */
export function located(given: FileSource, source: Source): FileSource {
  return { ...given, file: [given.file].flat().map((file) => source.locate(file)) };
}

/** Reads the files behind all samples. */
export async function fillSamples(settings: unknown, source: Source, reader: Reader, timeZone: string): Promise<void> {
  const found: [Samples, Path][] = [];
  visitReferences(settings, [], (reference, path) => reference instanceof Samples && found.push([reference, path]));
  for (const [samples, path] of found) {
    const given = samples.source;
    if (!given) continue;
    const { values, timing } = await at(source, path, () => reader.numbers(located(given, source), timeZone));
    samples.values = Array.from(values);
    samples.timing = timing && { ...timing, timeZone: given.timeZone ?? timeZone };
  }
}
