import { z } from 'zod';
import { InputError } from '../../errors.js';
import { tableOptions } from '../../data/source.js';
import { check } from './check.js';
import { parseYaml, type Source } from './document.js';
import { isErrorValue, type Reader } from '../../data/index.js';
import { holdsRemarks, keyOfHeader } from './headers.js';
import { LIMITS } from '../limits.js';
import { nearest } from './nearest.js';
import { isRecord, notePlace, withEntry } from './places.js';
import { isName, withPlainSpaces } from './typed.js';

/** What `table` takes. The keys beside it hold for every row that does not set them. */
export const tableKey = z.union([
  z.string(),
  tableOptions.extend({
    file: z.string(),
    columns: z
      .record(z.string(), z.string())
      .optional()
      .describe('For each key, the header of its column. Other columns are left out'),
  }),
]);

function isTable(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && (typeof value.table === 'string' || isRecord(value.table));
}

/** A header with dots, such as `strategy.factor`, sets a key within a key. */
function put(row: Record<string, unknown>, [key, ...rest]: readonly string[], value: unknown): Record<string, unknown> {
  const inner = Object.hasOwn(row, key) && isRecord(row[key]) ? row[key] : {};
  return { ...row, [key]: rest.length === 0 ? value : put(inner, rest, value) };
}

async function rowsOf(
  entry: Record<string, unknown>,
  source: Source,
  reader: Reader,
  list: string,
): Promise<unknown[]> {
  const given = check(z.looseObject({ table: tableKey }), { ...source, document: entry }).table;
  const { file, columns, ...options } = typeof given === 'string' ? { file: given, columns: undefined } : given;
  const table = await reader.table(source.locate(file), options, LIMITS.tableRows);
  const keys = columns
    ? Object.entries(columns)
    : table.columns.filter((column) => !holdsRemarks(column)).map((column) => [keyOfHeader(column), column]);
  const taken = new Map<string, string>();
  for (const [key, column] of keys) {
    if (taken.has(key)) throw new InputError(`${file}: "${taken.get(key)}" and "${column}" are both ${key}. Keep one`);
    taken.set(key, column);
    if (!table.columns.includes(column)) {
      throw new InputError(`${file} has no column "${column}". The nearest is "${nearest(column, table.columns)}"`);
    }
  }
  const shared = Object.fromEntries(Object.entries(entry).filter(([key]) => key !== 'table'));
  // A fleet repeats the same few references to series, and YAML is slow to parse.
  const inline = new Map<string, unknown>();
  return table.rows.map(({ line, cells }, index) => {
    const place = `${file} line ${line}`;
    let row = shared;
    for (const [key, column] of keys) {
      let value: unknown = Object.hasOwn(cells, column) ? cells[column] : undefined;
      const path = key.split('.');
      if (typeof value === 'number' && isName([list, ...path]) && table.text(index, column) !== String(value)) {
        value = table.text(index, column);
      } else if (typeof value === 'string' && isErrorValue(value)) {
        throw new InputError(
          `${place}, column "${column}": holds ${value}. Type the value, or correct and save the formula in a spreadsheet program`,
        );
      } else if (typeof value === 'string' && /^[[{]/.test(value) && key !== 'id') {
        const known = `${key}: ${value}`;
        if (!inline.has(known)) inline.set(known, parseYaml(value, `${place}, column "${column}"`, { path: key }));
        value = inline.get(known);
      }
      if (typeof value === 'string' && isName([list, ...path])) value = withPlainSpaces(value);
      if (value !== undefined) row = put(row, path, value);
    }
    notePlace(row, place);
    return row;
  });
}

async function expand(value: unknown, source: Source, reader: Reader, list = ''): Promise<unknown> {
  if (isTable(value)) return rowsOf(value, source, reader, list);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) && value.some(isTable)) {
    const parts: unknown[][] = [];
    let rows = 0;
    for (const entry of value) {
      parts.push(isTable(entry) ? await rowsOf(entry, source, reader, list) : [await expand(entry, source, reader)]);
      if (isTable(entry) && (rows += parts.at(-1)!.length) > LIMITS.tableRows)
        throw new InputError(`${source.file}: the tables in ${list} hold more than ${LIMITS.tableRows} rows together`);
    }
    return parts.flat();
  }
  let result = value;
  for (const [key, entry] of Object.entries(value)) {
    // A user's own settings are not ours to read.
    if (typeof entry !== 'object' || key === 'settings') continue;
    const expanded = await expand(entry, source, reader, key);
    if (expanded !== entry) result = withEntry(result, key, expanded);
  }
  return result;
}

/** Replaces each `{ table: FILE }`, as a list or within one, by the file's rows. */
export async function expandTables(source: Source, reader: Reader): Promise<Source> {
  if (isTable(source.document)) return source;
  return { ...source, document: (await expand(source.document, source, reader)) as Source['document'] };
}
