export interface Difference {
  readonly path: string;
  readonly stored: unknown;
  readonly found: unknown;
}

/** The first place at which two parsed JSON values differ. */
export function firstDifference(stored: unknown, found: unknown, path = ''): Difference | undefined {
  if (typeof stored !== 'object' || typeof found !== 'object' || stored === null || found === null) {
    return stored === found ? undefined : { path, stored, found };
  }
  for (const key of new Set([...Object.keys(stored), ...Object.keys(found)])) {
    const [a, b] = [stored, found].map((value) => (value as Record<string, unknown>)[key]);
    const difference = firstDifference(a, b, Array.isArray(stored) ? `${path}[${key}]` : `${path && `${path}.`}${key}`);
    if (difference) return difference;
  }
  return undefined;
}

export function describeDifference({ path, stored, found }: Difference): string {
  const shown = (value: unknown): string => (JSON.stringify(value) ?? 'absent').slice(0, 200);
  return `${path} is ${shown(stored)} there, but ${shown(found)} in the replay`;
}
