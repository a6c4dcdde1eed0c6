/** The first thing in a value that JSON would not bring back as it is, described with its path. */
export function notPlain(value: unknown, path: string): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : `${path} is ${value}`;
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (typeof value !== 'object') return `${path} is ${value === undefined ? 'undefined' : `a ${typeof value}`}`;
  if (path.length > 1000) return `${path.slice(0, 60)}… contains itself, or is nested too deep`;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) {
      const fault = Number.isFinite(value[i]) ? undefined : notPlain(value[i], `${path}[${i}]`);
      if (fault) return fault;
    }
    return undefined;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && prototype !== null) return `${path} is a ${value.constructor.name}`;
  for (const [key, entry] of Object.entries(value)) {
    const fault = entry === undefined ? undefined : notPlain(entry, `${path}.${key}`);
    if (fault) return fault;
  }
  return undefined;
}
