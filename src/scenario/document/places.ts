export type Path = readonly PropertyKey[];

/** Where a mapping or list of a document came from, and where each of its entries did. */
interface Origin {
  readonly place: string;
  readonly entries: ReadonlyMap<string, string>;
}

const origins = new WeakMap<object, Origin>();

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function notePlace(value: object, place: string, entries: ReadonlyMap<string, string> = new Map()): void {
  origins.set(value, { place, entries });
}

/** A copy with one entry changed, which remembers where the others came from. */
export function withEntry<T extends object>(from: T, key: string, value: unknown, place?: string): T {
  const copy = Array.isArray(from) ? Object.assign([...from], { [key]: value }) : { ...from, [key]: value };
  const origin = origins.get(from);
  const entries = place ? new Map(origin?.entries).set(key, place) : origin?.entries;
  notePlace(copy, origin?.place ?? '', entries);
  return copy as T;
}

/** The nearest known place of a path, and the path as a user would write it, with agents named by id. `entry` narrows the place. */
export function describePath(root: unknown, path: Path, file: string, entry?: string): string {
  let place = file;
  let value = root;
  let text = '';
  for (const key of path) {
    const parent = typeof value === 'object' && value !== null ? (value as Record<PropertyKey, unknown>) : undefined;
    value = parent?.[key];
    const own = typeof value === 'object' && value !== null ? origins.get(value)?.place : undefined;
    place = (parent && origins.get(parent)?.entries.get(String(key))) || own || place;
    const id = isRecord(value) && typeof key === 'number' ? value.id : undefined;
    const named = typeof id === 'string' || typeof id === 'number';
    text +=
      typeof key === 'number' && !named
        ? `[${key}]`
        : `${text && '.'}${String(named ? id : key)
            .slice(0, 80)
            .replace(/\p{Cc}/gu, ' ')}`;
  }
  if (entry !== undefined && isRecord(value)) place = origins.get(value)?.entries.get(entry) ?? place;
  return text ? `${place}: ${text}` : place;
}
