import { RunError } from '../../errors.js';

export interface Difference {
  readonly path: string;
  readonly stored: unknown;
  readonly found: unknown;
}

/** The first place at which two parsed JSON values differ. Numbers may be `slack` apart. */
export function firstDifference(stored: unknown, found: unknown, path = '', slack = 0): Difference | undefined {
  if (typeof stored === 'number' && typeof found === 'number' && Math.abs(stored - found) <= slack) return undefined;
  if (typeof stored !== 'object' || typeof found !== 'object' || stored === null || found === null) {
    return stored === found ? undefined : { path, stored, found };
  }
  for (const key of new Set([...Object.keys(stored), ...Object.keys(found)])) {
    const [a, b] = [stored, found].map((value) => (value as Record<string, unknown>)[key]);
    const place = Array.isArray(stored) ? `${path}[${key}]` : `${path && `${path}.`}${key}`;
    const difference = firstDifference(a, b, place, slack);
    if (difference) return difference;
  }
  return undefined;
}

export function describeDifference({ path, stored, found }: Difference): string {
  const shown = (value: unknown): string => (JSON.stringify(value) ?? 'absent').slice(0, 200);
  return `${path} is ${shown(stored)} there, but ${shown(found)} in the replay`;
}

/** Throws where what a file holds differs from what was found. */
export function expectSame(file: string, stored: unknown, found: unknown, slack = 0): void {
  const difference = firstDifference(stored, found, '', slack);
  if (difference) throw new RunError(`First difference at ${file}: ${describeDifference(difference)}`);
}
