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
  /** Of a `table` in a scenario or a model. */
  tableRows: 250_000,
  days: 36_600,
  /** Of a sweep or a comparison: its runs, and its runs times its agents. */
  sweepRuns: 100_000,
  sweepProfits: 5_000_000,
  workers: 256,
  /** One input file that goes through a queue. */
  queueFileBytes: 480 * 2 ** 20,
  /** One answer of a strategy that is a command. */
  answerBytes: 64 * 2 ** 20,
  /** One day's log or checkpoint, unpacked. */
  dayBytes: 480 * 2 ** 20,
} as const;

export function refuseNewerFormat(document: unknown, file: string): void {
  const format = (document as { format?: unknown } | null)?.format;
  if (typeof format === 'number' && format > FORMAT) {
    throw new InputError(`${file} has format ${format}, but this powerpit reads format ${FORMAT}. Install a newer one`);
  }
}
