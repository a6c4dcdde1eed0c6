import { InputError } from '../../errors.js';
import { checkLimit } from '../limits.js';
import { listOf, quote, tidy, type Grid } from '../tables/cells.js';
import type { Cell } from '../tables/rows.js';
import { isTimeCell } from '../times/time-columns.js';
import type { Tree } from './documents.js';
import { timedByPosition } from './positions.js';
import { fieldOf, findRecords, type Fields } from './records.js';

const hasTime = ({ own }: Fields): boolean => [...own].some(([name, cell]) => isTimeCell(name, String(cell)));

const isTimed = (fields: Fields | undefined): boolean => !!fields && (hasTime(fields) || isTimed(fields.outer));

/** Of the times around a record only the nearest are its own: the others are those of the request or the document. */
function namesOf(records: readonly Fields[], file: string): string[] {
  const [names, seen] = [new Set<string>(), new Set<Fields>()];
  let nearest = 0;
  for (let fields = records[0]; fields.outer && !hasTime(fields); fields = fields.outer) nearest++;
  for (const record of records) {
    let fields: Fields | undefined = record;
    for (let depth = 0; fields && !seen.has(fields); fields = fields.outer, depth++) {
      if (depth > 0) seen.add(fields);
      for (const [name, cell] of fields.own) {
        if (!names.has(name) && (depth <= nearest || !isTimeCell(name, String(cell)))) names.add(name);
      }
    }
    checkLimit(file, 'columns', names.size);
  }
  return [...names];
}

function gridOf(found: readonly Fields[], file: string, name: string | undefined): Grid {
  const records = (hasTime(found[0]) ? undefined : timedByPosition(found, file)) ?? found;
  const names = namesOf(records, file);
  checkLimit(file, 'cells', records.length * names.length);
  const cell = (row: number, column: number): Cell => fieldOf(records[row], names[column]) ?? '';
  return {
    file,
    columns: names.map(tidy),
    rows: { length: records.length, width: () => names.length, cell },
    line: (row) => row + 1,
    counts: 'record',
    sheets: name ? [{ name, from: 0 }] : [],
    titles: [],
    separator: ',',
  };
}

/** The values that go by a name, as a table for each place in the document that has them. */
export function gridsIn({ root, name }: Tree, column: string, file: string): Grid[] {
  const place = name ? `${file}, ${name}` : file;
  const { records, names } = findRecords(root, tidy(column), place);
  if (records.size === 0) {
    const remedy = names.size > 0 ? `Use one of ${listOf([...names])}` : 'It holds no numbers at all';
    throw new InputError(`${place}: has no element, key or list ${quote(column)}. ${remedy}.`);
  }
  // The name may also turn up among the units, or in an echo of the request.
  const all = [...records];
  const ranks = all.map(([, list]) => (list.length > 1 ? 2 : 0) + Number(isTimed(list[0])));
  const best = ranks.reduce((a, b) => Math.max(a, b));
  const places = all.filter((_, i) => ranks[i] === best);
  const label = (path: string): string => [name, places.length > 1 && (path || 'top')].filter(Boolean).join(' ');
  return places.map(([path, list]) => gridOf(list, file, label(path)));
}
