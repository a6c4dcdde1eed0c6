// One table may write a bus as 1.0 and another as 1. Names are kept as written, so such a reference would find nothing.
import { asNumber } from '../../data/series/readings.js';
import type { Source } from '../document/document.js';
import { describePath, isRecord, withEntry, type Path } from '../document/places.js';
import { isName } from '../document/typed.js';

type Finder = (given: string) => string | undefined;

/** Gives the function that finds the one entry whose name is another spelling of the same number. */
function finderOf(list: unknown): Finder | undefined {
  const entries: unknown[] = Array.isArray(list) ? list : [];
  const names = new Set(entries.map((entry) => String(isRecord(entry) ? entry.id : entry)));
  const byNumber = new Map<string, string | undefined>();
  for (const name of names) {
    const number = asNumber(name);
    if (Number.isFinite(Number(number))) byNumber.set(number, byNumber.has(number) ? undefined : name);
  }
  return byNumber.size > 0 ? (given) => (names.has(given) ? undefined : byNumber.get(asNumber(given))) : undefined;
}

/** The scenario with each such reference spelt as its node or agent is. */
export function matchNumericNames(source: Source, warn: (message: string) => void): Source {
  const { network, agents } = source.document;
  const [node, agent] = [finderOf(isRecord(network) && network.nodes), finderOf(agents)];
  if (!node && !agent) return source;
  const finders = new Map<unknown, Finder | undefined>([
    ...['node', 'nodes', 'from', 'to'].map((key) => [key, node] as const),
    ...['seller', 'buyer', 'outputOf', 'agent', 'lse'].map((key) => [key, agent] as const),
  ]);
  let [count, first] = [0, ''];

  function matched(value: unknown, path: Path, key: string): unknown {
    if (typeof value === 'string' || typeof value === 'number') {
      const meant = finders.get(key)?.(String(value));
      if (meant === undefined || !isName(path.map(String))) return value;
      if (count++ === 0)
        first = `${describePath(source.document, path, source.file)} is "${value}", and was taken for "${meant}"`;
      return meant;
    }
    if (typeof value !== 'object' || value === null || key === 'settings' || key === 'where') return value;
    const isList = Array.isArray(value);
    const changes = Object.entries(value).flatMap(([own, entry]) => {
      if (typeof entry !== 'object' && !finders.has(isList ? key : own)) return [];
      const changed = matched(entry, [...path, isList ? Number(own) : own], isList ? key : own);
      return changed === entry ? [] : [[own, changed] as const];
    });
    if (changes.length === 0) return value;
    return Object.assign(withEntry(value, ...changes[0]), Object.fromEntries(changes));
  }

  const document = matched(source.document, [], '') as Source['document'];
  if (count > 0)
    warn(`${first}${count > 1 ? `, and likewise ${count - 1} more` : ''}. Write a name the same way everywhere`);
  return { ...source, document };
}
