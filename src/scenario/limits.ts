import { InputError } from '../errors.js';

/** The version of scenarios and run folders that this release writes. */
export const FORMAT = 1;

/** Far above real use. They turn a runaway input into a quick error. */
export const LIMITS = {
  yamlBytes: 2 * 2 ** 20,
  jsonBytes: 128 * 2 ** 20,
  nesting: 64,
  aliasUses: 50_000,
  values: 10_000_000,
  agents: 100_000,
  days: 36_600,
  /** One day's log or checkpoint, unpacked. */
  dayBytes: 480 * 2 ** 20,
} as const;

export function refuseNewerFormat(document: unknown, file: string): void {
  const format = (document as { format?: unknown } | null)?.format;
  if (typeof format === 'number' && format > FORMAT) {
    throw new InputError(`${file} has format ${format}, but this powerpit reads format ${FORMAT}. Install a newer one`);
  }
}
