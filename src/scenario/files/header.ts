import { InputError } from '../../errors.js';
import { columnsNamed, commonest, listOf, placeOf, quote, textOf, tidy } from './grid.js';
import type { Cell, Grid, Sheet } from './grid.js';
import { checkLimit } from './limits.js';

type Row = readonly Cell[];

/** The number of cells up to the last one that is filled. */
export function extent(row: Row): number {
  let length = row.length;
  while (length > 0 && textOf(row[length - 1]) === '') length--;
  return length;
}

const isComment = (row: Row): boolean => /^#(\s+\S|#)/.test(textOf(row[0]));
const hasData = (row: Row): boolean => row.some((cell) => /^[-+]?\d[\d\s.,:/TZ+-]*$/.test(textOf(cell)));

/** Titles are narrower than the table, or look like "Source:", or stand above a wider row of words. */
function findHeader(rows: readonly Row[]): number {
  const top: number[] = [];
  for (let i = 0; i < rows.length && top.length < 200; i++) if (extent(rows[i]) > 0) top.push(i);
  const width = commonest(top.filter((i) => hasData(rows[i])).map((i) => extent(rows[i]))) ?? 0;
  const header = top.find((i, rank) => {
    const [row, next] = [rows[i], rows[top[rank + 1]] ?? []];
    const isTitle = extent(row) * 2 <= width || textOf(row[0]).endsWith(':') || isComment(row);
    return !isTitle && !(extent(next) > extent(row) && !hasData(next));
  });
  return header ?? top[0] ?? -1;
}

/** Some reports tag each row: C for a comment, H for a header, D for data and T for a trailer. */
function taggedHeader(rows: readonly Row[]): number {
  const tagged = rows.every((row) => /^[CHDT]?$/.test(textOf(row[0])));
  return tagged && rows.some((row) => row[0] === 'D') ? rows.findIndex((row) => row[0] === 'H') : -1;
}

/** Finds the header and the data in a sheet. Gives nothing for an empty one. */
export function gridOf(sheet: Sheet, file: string): Grid | undefined {
  const tagged = taggedHeader(sheet.rows);
  const at = tagged >= 0 ? tagged : findHeader(sheet.rows);
  if (at < 0) return undefined;
  const header = sheet.rows[at].slice(0, extent(sheet.rows[at]));
  checkLimit(file, 'columns', header.length);
  const columns = header.map((cell) => tidy(textOf(cell)));
  const rows: Row[] = [];
  const lines: number[] = [];
  for (let i = at + 1; i < sheet.rows.length; i++) {
    const row = sheet.rows[i];
    const filled = extent(row);
    if (filled === 0 || (tagged >= 0 && row[0] !== 'D')) continue;
    if (filled === 1 && isComment(row)) continue;
    // Downloads that were joined end to end repeat their header.
    if (textOf(row[0]) === columns[0] && header.every((cell, c) => textOf(cell) === textOf(row[c]))) continue;
    rows.push(row);
    lines.push(sheet.lines?.[i] ?? i + 1);
  }
  const sheets = sheet.name === undefined ? [] : [{ name: sheet.name, from: 0 }];
  return { file, columns, rows, lines, sheets, separator: sheet.separator };
}

/** A row wider than the header has been split in the wrong place, so its cells cannot be trusted. */
function checked(grid: Grid): Grid {
  const width = grid.columns.length;
  const wide = grid.rows.findIndex((row) => row.length > width && extent(row) > width);
  if (wide < 0) return grid;
  throw new InputError(
    `${placeOf(grid, wide)}: has ${extent(grid.rows[wide])} cells, but the header (${listOf(grid.columns, 4)}) has ${width}. Put quotes around cells that hold the separator, or give every column a header.`,
  );
}

const namesOf = (grids: readonly Grid[]): string => listOf(grids.flatMap(({ sheets }) => sheets[0]?.name ?? []));

function named(grids: readonly Grid[], file: string, sheet: string | undefined): readonly Grid[] {
  if (grids.length === 0) throw new InputError(`${file}: is empty. It needs a header and rows of data.`);
  if (sheet === undefined) return grids;
  const found = grids.filter(({ sheets }) => sheets[0]?.name === sheet);
  if (found.length > 0) return found;
  const remedy = grids[0].sheets.length > 0 ? `Use one of ${namesOf(grids)}` : 'Leave sheet out for a text file';
  throw new InputError(`${file}: has no sheet ${quote(sheet)} with data. ${remedy}.`);
}

const whichSheet = (grids: readonly Grid[]): InputError =>
  new InputError(`${grids[0].file}: has several tables. Set sheet to one of ${namesOf(grids)}.`);

/** The one sheet that a table is on. */
export function onlyGrid(grids: readonly Grid[], file: string, sheet?: string): Grid {
  const all = named(grids, file, sheet);
  const tables = all.filter(({ columns, rows }) => columns.length > 1 && rows.length > 0);
  if (tables.length > 1 || (tables.length === 0 && all.length > 1)) throw whichSheet(all);
  return checked(tables[0] ?? all[0]);
}

/** The sheets that have a column, such as a workbook's twelve months. */
export function gridsWith(grids: readonly Grid[], file: string, column: string, sheet?: string): readonly Grid[] {
  const all = named(grids, file, sheet);
  const found = all.filter((grid) => columnsNamed(grid, column).length > 0);
  // With none, the longest sheet stands in, so that the error lists its columns.
  return found.length > 0 ? found : [all.reduce((a, b) => (b.rows.length > a.rows.length ? b : a))];
}

export function joinGrids(grids: readonly Grid[]): Grid {
  const [first] = grids;
  if (grids.length === 1) return checked(first);
  if (grids.some(({ columns }) => columns.join('\n') !== first.columns.join('\n'))) throw whichSheet(grids);
  let count = 0;
  return checked({
    ...first,
    rows: grids.flatMap(({ rows }) => rows),
    lines: grids.flatMap(({ lines }) => lines),
    sheets: grids.map(({ sheets, rows }) => ({ name: sheets[0].name, from: (count += rows.length) - rows.length })),
  });
}
