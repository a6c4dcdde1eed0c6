import { checkLimit } from '../limits.js';
import { tidy } from '../tables/cells.js';
import type { Cell } from '../tables/rows.js';
import { asList, isNode, isPlain, type Node } from './shapes.js';

/** A record's own values. It also has those of the records that it lies in. */
export interface Fields {
  readonly own: ReadonlyMap<string, Cell>;
  readonly outer?: Fields;
}

export const fieldOf = (fields: Fields | undefined, name: string): Cell | undefined =>
  fields && (fields.own.get(name) ?? fieldOf(fields.outer, name));

const cellOf = (value: unknown): Cell => (typeof value === 'number' ? value : String(value ?? ''));

/** An object's plain values, and those of the single objects in it. A name that several of those have is prefixed. */
function fieldsOf(node: Node): Map<string, Cell> {
  const fields = new Map<string, Cell>();
  const inner: [parent: string, key: string, value: unknown][] = [];
  function gather(from: Node, parent: string, depth: number): void {
    for (const key of Object.keys(from)) {
      const value = from[key];
      if (isPlain(value) && depth === 0) fields.set(key, cellOf(value));
      else if (isPlain(value)) inner.push([parent, key, value]);
      else if (depth < 3 && isNode(value) && asList(value) === value) gather(value, key, depth + 1);
    }
  }
  gather(node, '', 0);
  const counts = new Map<string, number>();
  for (const [, key] of inner) counts.set(key, (counts.get(key) ?? Number(fields.has(key))) + 1);
  for (const [parent, key, value] of inner) fields.set(counts.get(key) === 1 ? key : `${parent}.${key}`, cellOf(value));
  return fields;
}

/** An object on the way to the values. Its fields are worked out only if it holds any. */
interface Level {
  readonly node: Node;
  readonly outer?: Level;
  fields?: Fields;
}

function fieldsAt(level: Level): Fields {
  return (level.fields ??= { own: fieldsOf(level.node), outer: level.outer && fieldsAt(level.outer) });
}

/** The lists of plain values that are as long as the wanted one, beside it or further out. */
function listsBeside(level: Level | undefined, length: number, lists = new Map<string, unknown[]>()): typeof lists {
  if (!level) return lists;
  for (const [key, value] of Object.entries(level.node)) {
    const list = asList(value);
    if (!lists.has(key) && Array.isArray(list) && list.length === length && list.every(isPlain)) lists.set(key, list);
  }
  return listsBeside(level.outer, length, lists);
}

const isPair = (entry: unknown): entry is [unknown, unknown] =>
  Array.isArray(entry) && entry.length === 2 && entry.every(isPlain);

const isSeries = (list: unknown): list is unknown[] =>
  Array.isArray(list) && list.length > 0 && (list.every(isPair) || list.every(isPlain));

export interface Found {
  /** By the path at which they lie. */
  readonly records: Map<string, Fields[]>;
  /** What could have been asked for. */
  readonly names: Set<string>;
}

/**
 * A record for each value that goes by a name: a key of records, a list beside a list of times, a list of pairs, or
 * the one list of an object that has the name as a value.
 */
export function findRecords(root: unknown, name: string, file: string): Found {
  const found: Found = { records: new Map(), names: new Set() };
  let [count, cells] = [0, 0];
  function add(path: string, fields: Fields): void {
    checkLimit(file, 'rows', ++count);
    checkLimit(file, 'cells', (cells += fields.own.size));
    const records = found.records.get(path) ?? [];
    if (records.push(fields) === 1) found.records.set(path, records);
  }
  function addList(path: string, list: readonly unknown[], level?: Level): void {
    const outer = level && fieldsAt(level);
    const beside = isPair(list[0]) ? [] : [...listsBeside(level, list.length)];
    list.forEach((entry, i) => {
      const own = new Map(beside.map(([key, values]) => [key, cellOf(values[i])]));
      if (isPair(entry)) own.set('time', cellOf(entry[0]));
      else if (!own.has('position')) own.set('position', i + 1);
      add(path, { own: own.set(name, cellOf(isPair(entry) ? entry[1] : entry)), outer });
    });
  }
  const known = new Map<string, boolean>();
  const isName = (text: string): boolean => known.get(text) ?? known.set(text, tidy(text) === name).get(text)!;
  const offer = (text: string): unknown => found.names.size < 1000 && found.names.add(text);

  function visit(given: unknown, path: string, parent: string, outer: Level | undefined, depth: number): void {
    checkLimit(file, 'levels', depth);
    const node = asList(given);
    if (Array.isArray(node)) {
      if (depth === 0 && isSeries(node)) return addList(path, node);
      for (const entry of node) if (!isPlain(entry)) visit(entry, path, parent, outer, depth + 1);
    }
    if (!isNode(node)) return;
    const level: Level = { node, outer };
    const lists: [string, unknown[]][] = [];
    for (const key of Object.keys(node)) {
      const value = asList(node[key]);
      const isWanted = isName(key) || (name.endsWith(key) && name === `${parent}.${key}`);
      if (isPlain(value)) {
        if (typeof value === 'number' || /^-?[\d.,]+$/.test(String(value))) offer(key);
        if (isWanted)
          add(path, key === name ? fieldsAt(level) : { own: new Map([[name, cellOf(value)]]), outer: fieldsAt(level) });
      } else if (isSeries(value)) {
        offer(key);
        if (isWanted) addList(path, value, level);
        else lists.push([key, value]);
      } else visit(value, path ? `${path}.${key}` : key, key, level, depth + 1);
    }
    const labels = lists.length > 0 ? Object.values(node).filter((value) => typeof value === 'string') : [];
    if (lists.length === 1 && depth > 0) labels.forEach(offer);
    const values = lists.length > 1 ? lists.filter(([key]) => /^(data|values?|y)$/.test(key)) : lists;
    if (values.length === 1 && labels.some(isName)) addList(path, values[0][1], level);
  }
  visit(root, '', '', undefined, 0);
  return found;
}
