import type { Sheet } from '../tables/cells.js';
import { cellsOf, pickRows, textOf } from '../tables/rows.js';

/**
 * Splits a file of several tables, in which a row tagged I heads a table and rows tagged D with the same three
 * names are its data. Any other sheet is returned whole.
 */
export function recordTables(sheet: Sheet): Sheet[] {
  const { rows, lines, name } = sheet;
  const tables = new Map<string, number[]>();
  const latest = new Map<string, number[]>();
  for (let row = 0; row < rows.length; row++) {
    const tag = textOf(rows.cell(row, 0));
    if (tag === 'C' || tag === '') continue;
    const key = `${rows.cell(row, 1)},${rows.cell(row, 2)},${rows.cell(row, 3)}`;
    if (tag === 'I') {
      const header = cellsOf(rows, row).join();
      if (!tables.has(header)) tables.set(header, [row]);
      latest.set(key, tables.get(header)!);
    } else if (tag !== 'D' || !latest.get(key)?.push(row)) return [sheet];
  }
  if (![...tables.values()].some((picked) => picked.length > 1)) return [sheet];
  return [...tables.values()].map((picked) => ({
    ...sheet,
    name:
      name ??
      [1, 2]
        .map((column) => rows.cell(picked[0], column))
        .filter(Boolean)
        .join(' '),
    rows: pickRows(rows, picked),
    lines: picked.map((row) => lines?.[row] ?? row + 1),
    headed: true,
  }));
}
