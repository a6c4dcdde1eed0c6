import { isMoment } from '../times/numeric-times.js';

export type Node = Readonly<Record<string, unknown>>;

export const isNode = (value: unknown): value is Node =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isPlain = (value: unknown): boolean => typeof value !== 'object' || value === null;

/** A list of names beside a list of rows, as { columns: [...], data: [[...]] }, becomes a list of records. */
function withRecords(node: Node): Node {
  const heads = node.columns ?? node.fields ?? node.column_names ?? node.headers;
  if (!Array.isArray(heads)) return node;
  const names = heads.map((head: unknown) => (isNode(head) ? (head.name ?? head.id) : head));
  const isRow = (row: unknown): boolean => Array.isArray(row) && row.length === names.length;
  const key = Object.keys(node).find((one) => Array.isArray(node[one]) && node[one].length && node[one].every(isRow));
  if (key === undefined) return node;
  const index: unknown[] | undefined = Array.isArray(node.index) ? node.index : undefined;
  const records = (node[key] as unknown[][]).map((row, i) => ({
    ...(index && { index: index[i] }),
    ...Object.fromEntries(names.map((name, column) => [String(name), row[column]])),
  }));
  return { ...Object.fromEntries(Object.entries(node).filter(([, value]) => isPlain(value))), [key]: records };
}

/** The ways of writing a list as an object, rewritten as lists. Any other value is returned as it is. */
export function asList(value: unknown): unknown {
  if (!isNode(value)) return value;
  const keys = Object.keys(value);
  if (!/^\d/.test(keys[0] ?? '')) return withRecords(value);
  if (keys.every((key, i) => key === String(i))) return Object.values(value);
  if (!keys.every(isMoment)) return value;
  return keys.map((time) => (isNode(value[time]) ? { time, ...value[time] } : [time, value[time]]));
}
