import { InputError } from '../../errors.js';
import { commonest, listOf, placeOf, quote, tidy, type Grid, type Sheet } from './cells.js';
import { checkLimit } from '../limits.js';
import { isMoment } from '../times/numeric-times.js';
import { cellsOf, extent, pickRows, textOf, type Rows } from './rows.js';

const isComment = (text: string): boolean => /^(#\s+\S|##|```)/.test(text);

interface TopRow {
  readonly row: number;
  readonly width: number;
  readonly filled: number;
  readonly hasData: boolean;
}

/** A description may be a small table of its own. The header is then the row of words above the first times. */
function headerBelow(rows: Rows, below: readonly TopRow[]): TopRow | undefined {
  const isTimed = (one?: TopRow): boolean => {
    const text = one ? textOf(rows.cell(one.row, 0)) : '';
    return /^(19|20)\d\d$/.test(text) || isMoment(text);
  };
  const first = below.findIndex((one, rank) => isTimed(one) && isTimed(below[rank + 1]));
  const header = below[first - 1];
  const isHeader = first > 1 && !header.hasData && header.filled > 1 && header.width >= below[first].width;
  return isHeader && below.slice(0, first - 1).some(({ hasData }) => hasData) ? header : undefined;
}

/** Titles are narrower than the table, or look like "Source:", or stand above a fuller row of words. */
function findHeader(rows: Rows, file: string): number {
  const top: TopRow[] = [];
  for (let row = 0; row < rows.length && top.length < 200; row++) {
    const width = extent(rows, row);
    checkLimit(file, 'columns', width);
    if (width === 0) continue;
    const texts = cellsOf(rows, row).map(textOf).filter(Boolean);
    top.push({
      row,
      width,
      filled: texts.length,
      hasData: texts.some((text) => /^[-+]?\d[\d\s.,:/TZ+-]*$/.test(text)),
    });
  }
  const usual = commonest(top.filter(({ hasData }) => hasData).map(({ width }) => width)) ?? 0;
  const header = top.find(({ row, width, filled }, rank) => {
    const [label, next] = [textOf(rows.cell(row, 0)), top.at(rank + 1)];
    const isTitle = (width === 1 && usual > 1) || width * 2 < usual || label.endsWith(':') || isComment(label);
    return !isTitle && !(next && !next.hasData && (next.width > width || (usual > 0 && next.filled > filled)));
  });
  return (header ? (headerBelow(rows, top.slice(top.indexOf(header) + 1)) ?? header) : top.at(0))?.row ?? -1;
}

/** Some reports tag each row: C for a comment, H for a header, D for data and T for a trailer. */
function taggedHeader(rows: Rows): number {
  let tags = '';
  for (let row = 0; row < rows.length; row++) {
    const tag = textOf(rows.cell(row, 0));
    if (!/^[CHDT]?$/.test(tag)) return -1;
    tags += tag || ' ';
  }
  return /^[C ]*H[H ]*D/.test(tags) ? tags.indexOf('H') : -1;
}

function rowsBelow(rows: Rows, at: number, isData: (first: string, row: number) => boolean): number[] {
  const kept: number[] = [];
  for (let row = at + 1; row < rows.length; row++) if (isData(textOf(rows.cell(row, 0)), row)) kept.push(row);
  return kept;
}

/** Each cell above the header. A label such as "Time zone:" is kept together with its value. */
function titlesAbove(rows: Rows, at: number): string[] {
  const titles: string[] = [];
  for (let row = 0; row < at && titles.length < 200; row++) {
    const texts = cellsOf(rows, row).map(textOf).filter(Boolean).slice(0, 50);
    const below = row + 1 < at ? cellsOf(rows, row + 1).map(textOf) : [];
    // A row of labels above a row of their values.
    if (texts.length > 2 && !texts.some((text) => /\d/.test(text)) && below.filter(Boolean).length * 2 > texts.length) {
      titles.push(...below.slice(0, 50).map((text, column) => text && `${textOf(rows.cell(row, column))}: ${text}`));
      row++;
      continue;
    }
    const isOne = texts.length === 2 || isComment(texts[0] ?? '');
    titles.push(
      ...(isOne ? [texts.join(texts.length === 2 ? ' ' : ', ')] : texts.join('\n').replaceAll(':\n', ': ').split('\n')),
    );
  }
  return titles.filter(Boolean).map((title) => tidy(title.slice(0, 500)));
}

/** Finds the header and the data in a sheet. Gives nothing for an empty one. */
export function gridOf({ rows, name, lines, separator, decimal, headed }: Sheet, file: string): Grid | undefined {
  const tagged = headed ? 0 : taggedHeader(rows);
  const at = tagged >= 0 ? tagged : findHeader(rows, file);
  if (at < 0) return undefined;
  checkLimit(file, 'columns', extent(rows, at));
  const header = cellsOf(rows, at).slice(0, extent(rows, at)).map(textOf);
  const kept = rowsBelow(rows, at, (first, row) => {
    if (tagged >= 0) return first === 'D';
    // Downloads that were joined end to end repeat their header.
    if (first === header[0] && header.every((text, column) => text === textOf(rows.cell(row, column)))) return false;
    if (first === '') return extent(rows, row) > 0;
    return !('#`'.includes(first[0]) && isComment(first) && extent(rows, row) === 1);
  });
  return {
    file,
    columns: header.map(tidy),
    rows: pickRows(rows, kept),
    line: (row) => lines?.[kept[row]] ?? kept[row] + 1,
    sheets: name === undefined ? [] : [{ name, from: 0 }],
    titles: titlesAbove(rows, at),
    separator,
    decimal,
  };
}

const sound = new WeakSet<Grid>();

/** A row wider than the header has been split in the wrong place, so its cells cannot be trusted. */
export function checked(grid: Grid): Grid {
  const { rows, columns } = grid;
  if (sound.has(grid)) return grid;
  for (let row = 0; row < rows.length; row++) {
    if (rows.width(row) <= columns.length || extent(rows, row) <= columns.length) continue;
    throw new InputError(
      `${placeOf(grid, row)}: has ${extent(rows, row)} cells, but the header (${listOf(columns, 4)}) has ${columns.length}. Put quotes around cells that hold the separator, or give every column a header.`,
    );
  }
  sound.add(grid);
  return grid;
}

const namesOf = (grids: readonly Grid[]): string => listOf(grids.flatMap(({ sheets }) => sheets[0]?.name ?? []));

export function named(grids: readonly Grid[], file: string, sheet: string | undefined): readonly Grid[] {
  if (grids.length === 0) throw new InputError(`${file}: is empty. It needs a header and rows of data.`);
  if (sheet === undefined) return grids;
  const found = grids.filter(({ sheets }) => sheets.length > 0 && tidy(sheets[0].name) === tidy(sheet));
  if (found.length > 0) return found;
  const remedy = grids[0].sheets.length > 0 ? `Use one of ${namesOf(grids)}` : 'Leave sheet out for a text file';
  throw new InputError(`${file}: has no sheet ${quote(sheet)} with data. ${remedy}.`);
}

export const whichSheet = (grids: readonly Grid[]): InputError =>
  new InputError(`${grids[0].file}: has several tables. Set sheet to one of ${namesOf(grids)}.`);

/** The one sheet that a table is on. */
export function onlyGrid(grids: readonly Grid[], file: string, sheet?: string): Grid {
  const all = named(grids, file, sheet);
  const tables = all.filter(({ columns, rows }) => columns.length > 1 && rows.length > 0);
  if (tables.length > 1 || (tables.length === 0 && all.length > 1)) throw whichSheet(all);
  return checked(tables[0] ?? all[0]);
}
