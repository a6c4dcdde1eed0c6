import { InputError } from '../../errors.js';
import { indices, textOf, type Rows } from './rows.js';

/** Rows as they are stored, titles and all. */
export interface Sheet {
  readonly name?: string;
  readonly rows: Rows;
  /** Each row's line, where that is not simply its position. */
  readonly lines?: readonly number[];
  readonly separator?: string;
  /** Set where no cell can hold a comma. */
  readonly decimal?: 'point';
  /** The first row is known to be the header. */
  readonly headed?: boolean;
}

/** Rows of data under a header. */
export interface Grid extends Pick<Sheet, 'separator' | 'decimal'> {
  readonly file: string;
  readonly columns: readonly string[];
  readonly rows: Rows;
  line(row: number): number;
  /** What `line` counts, in a file that has no lines. */
  readonly counts?: 'row' | 'record';
  /** The texts above the header. */
  readonly titles: readonly string[];
  /** Its times are to be read as the first release read them. */
  readonly firstRules?: boolean;
  /** Its sheets are files of their own. */
  readonly many?: boolean;
  /** The sheets that the rows come from, each with its first row. Empty for a text file. */
  readonly sheets: readonly { readonly name: string; readonly from: number }[];
}

/** Text as a person would type it: one kind of space, one spelling of each accent. */
export const tidy = (text: string): string =>
  text
    .normalize()
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim();

export const quote = (text: string): string => JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);

export function listOf(texts: readonly string[], most = 30): string {
  return texts.slice(0, most).map(quote).join(', ') + (texts.length > most ? ` and ${texts.length - most} more` : '');
}

export const sheetOf = (grid: Grid, row: number): string | undefined =>
  grid.sheets.findLast(({ from }) => from <= row)?.name;

export function lineOf(grid: Grid, row: number): string {
  const sheet = sheetOf(grid, row);
  return `${grid.counts ?? 'line'} ${grid.line(row)}${sheet === undefined ? '' : ` of ${quote(sheet)}`}`;
}

export function placeOf(grid: Grid, row: number, column?: number): string {
  return `${grid.file}, ${lineOf(grid, row)}${column === undefined ? '' : `, column ${quote(grid.columns[column])}`}`;
}

/** The columns with this header or, failing that, with this header in another case. */
export function columnsNamed(grid: Grid, name: string): number[] {
  const wanted = tidy(name);
  const exact: number[] = [];
  for (let i = grid.columns.indexOf(wanted); i >= 0; i = grid.columns.indexOf(wanted, i + 1)) exact.push(i);
  if (exact.length > 0) return exact;
  return grid.columns.flatMap((header, i) => (header.toLowerCase() === wanted.toLowerCase() ? [i] : []));
}

export function findColumn(grid: Grid, name: string): number {
  const found = columnsNamed(grid, name);
  if (found.length === 1) return found[0];
  throw new InputError(
    found.length === 0
      ? `${grid.file}: has no column ${quote(name)}. Use one of ${listOf(grid.columns.filter(Boolean))}.`
      : `${grid.file}: columns ${found[0] + 1} and ${found[1] + 1} are both headed ${quote(name)}. Rename one.`,
  );
}

/** The rows that have the given value in each given column. */
export function selectRows(grid: Grid, where: Readonly<Record<string, string>> = {}): number[] {
  // Spreadsheets rewrite True as TRUE.
  const key = (text: string): string => (/^(true|false)$/i.test(text) ? text.toLowerCase() : tidy(text));
  let rows = indices(grid.rows.length);
  for (const [name, value] of Object.entries(where)) {
    const column = findColumn(grid, name);
    const found = [...new Set(rows.map((row) => textOf(grid.rows.cell(row, column))))];
    const wanted = key(value.trim());
    const spellings = new Set(found.filter((text) => key(text) === wanted));
    if (spellings.size === 0) {
      throw new InputError(
        `${grid.file}: no row has ${quote(value)} in column ${quote(name)}. Set where to one of ${listOf(found)}.`,
      );
    }
    rows = rows.filter((row) => spellings.has(textOf(grid.rows.cell(row, column))));
  }
  return rows;
}

/** The most frequent of some numbers; the smallest of those that tie. */
export function commonest(numbers: Iterable<number>): number | undefined {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0]?.[0];
}
