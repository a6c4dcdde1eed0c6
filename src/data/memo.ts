/** Remembers one result for each list of settings. */
export function memo<T>(): (key: readonly unknown[], make: () => T) => T {
  const known = new Map<string, T>();
  return (key, make) => {
    const text = JSON.stringify(key);
    if (!known.has(text)) known.set(text, make());
    return known.get(text) as T;
  };
}
