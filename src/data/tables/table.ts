import { findColumn, listOf, placeOf, quote, type Grid } from './cells.js';

import { decimalOf, parseNumber, type Decimal } from './numbers.js';
import { cellsOf, extent, firstText, indices, pickRows, textOf, type Cell } from './rows.js';
import type { Warn } from './text.js';

export type TableCell = string | number | boolean;

export interface Table {
  columns: string[];
  /** Empty cells are left out. */
  rows: { line: number; cells: Record<string, TableCell> }[];
  /** A cell as it is written, by its column's header or position: the name 1.10 is not the number 1.1. */
  text(row: number, column: string | number): string;
}

/** What a spreadsheet shows in place of a value that it could not work out. */
export const isErrorValue = (text: string): boolean =>
  /^(#(N\/A|NV|NAME\?|[A-Z][A-Z/0]{1,12}!|FORMULA with no saved value)|Err:5\d\d)( in cell \w+)?$|^#\S+ in cell \w+$/.test(
    text,
  );

/** Codes such as 007, and ids too long for a number to hold, would not survive as numbers. */
const isCode = (text: string): boolean => /^(0\d+|\d{16,})$/.test(text);

function typed(cell: Cell, decimal: Decimal): TableCell {
  const text = textOf(cell);
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  const number = typeof cell === 'string' && isCode(text) ? NaN : parseNumber(cell, decimal);
  return Number.isNaN(number) ? text.normalize() : number;
}

/** A row that calls itself a total and is the sum of some column. The name alone could be a company's. */
function isTotal(grid: Grid, row: number, decimals: readonly Decimal[]): boolean {
  const label = firstText(grid.rows, row);
  if (!/^(grand total|totals?|sum|summe|gesamt):?$/i.test(label)) return false;
  return decimals.some((decimal, column) => {
    const sum = indices(row).reduce(
      (sum, above) => sum + (parseNumber(grid.rows.cell(above, column), decimal) || 0),
      0,
    );
    return sum !== 0 && Math.abs(parseNumber(grid.rows.cell(row, column), decimal) / sum - 1) < 1e-3;
  });
}

/** The number of rows before any total, and any notes that a blank line sets apart. */
function bodyLength(grid: Grid, decimals: readonly Decimal[]): number {
  let length = grid.rows.length;
  for (let row = length - 1; row > 0 && grid.columns.length > 1 && extent(grid.rows, row) === 1; row--) {
    if (grid.line(row) > grid.line(row - 1) + 1) length = row;
  }
  return length > 1 && isTotal(grid, length - 1, decimals) ? length - 1 : length;
}

const UNIT = /^[[(]?(?:[kMG]Wh?|%|[€$£]|EUR|USD|(?:[kMG]Wh?|t|[€$£]|EUR|USD|GBP)\/\w{1,6})[\])]?$/;

/** A first row such as "MW, EUR/MWh" belongs to the header. */
function withoutUnits(grid: Grid, warn: Warn): Grid {
  const texts = grid.rows.length > 1 ? cellsOf(grid.rows, 0).map(textOf) : [];
  const isUnit = (text: string): boolean => UNIT.test(text) || /^[[(]?(|-|h|min|p\.?u\.?)[\])]?$/.test(text);
  if (!texts.some((text) => UNIT.test(text)) || !texts.every(isUnit)) return grid;
  warn(`${placeOf(grid, 0)}: left out a row of units (${listOf(texts.filter(Boolean), 5)}). Nothing was converted.`);
  return { ...grid, rows: pickRows(grid.rows, indices(grid.rows.length).slice(1)), line: (row) => grid.line(row + 1) };
}

export function tableOf(whole: Grid, decimal: Decimal | undefined, warn: Warn): Table {
  const grid = withoutUnits(whole, warn);
  const seen = new Set<string>();
  // Asking for a repeated header gives the error that names both columns.
  for (const name of grid.columns) if (name !== '' && seen.size === seen.add(name).size) findColumn(grid, name);
  const decimals = grid.columns.map((_, column) => decimal ?? decimalOf(grid, column));
  const length = bodyLength(grid, decimals);
  if (length === 0) warn(`${grid.file}: has a header but no rows.`);
  if (length < grid.rows.length) {
    const label = quote(firstText(grid.rows, length));
    warn(`${placeOf(grid, length)}: left out the total or notes from ${label} on.`);
  }
  const rows = indices(length).map((row) => ({
    line: grid.line(row),
    // fromEntries makes own properties, so that a header such as __proto__ is a key like any other.
    cells: Object.fromEntries(
      cellsOf(grid.rows, row).flatMap((cell, c) =>
        grid.columns[c] && textOf(cell) ? [[grid.columns[c], typed(cell, decimals[c])]] : [],
      ),
    ),
  }));
  const positions = new Map(grid.columns.map((header, c) => [header, c]));
  const text: Table['text'] = (row, column) => {
    const c = typeof column === 'number' ? column : positions.get(column);
    return c === undefined ? '' : textOf(grid.rows.cell(row, c)).normalize();
  };
  return { columns: [...seen], rows, text };
}
