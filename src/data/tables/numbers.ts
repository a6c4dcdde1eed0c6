import { InputError } from '../../errors.js';
import type { TableOptions } from '../source.js';
import { placeOf, quote, type Grid } from './cells.js';
import { layoutOf } from '../series/layouts.js';
import { textOf, type Cell } from './rows.js';

export type Decimal = NonNullable<TableOptions['decimal']>;

const forms = {
  point: /^[-+]?(?:(?:\d+|[1-9]\d{0,2}([,\s'’])\d{3}(?:\1\d{3})*)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i,
  comma: /^[-+]?(?:(?:\d+|[1-9]\d{0,2}([.\s'’])\d{3}(?:\1\d{3})*)(?:,\d*)?|,\d+)(?:e[-+]?\d+)?$/i,
};

const isMissing = (text: string): boolean =>
  /^(|-+|[–—?:]|\.+|#?n\/?a|n\/[de]|n\.? ?[adv]\.?|k\. ?a\.|nan|nat|null|none|missing|<na>|\\n)$/i.test(text);

/** NaN where the cell is not a finite number. */
export function parseNumber(cell: Cell, decimal: Decimal): number {
  if (typeof cell !== 'string') return Number.isFinite(cell) ? Number(cell) : NaN;
  if (decimal === 'point') {
    // Number() is quick, but also takes blanks as 0, and forms such as 0x1F, which the second character gives away.
    const quick = Number(cell);
    if (Number.isFinite(quick) && cell.charCodeAt(0) > 32 && !(cell.charCodeAt(1) > 57)) return quick;
  }
  if (cell.length > 100) return NaN;
  // Accountants write negative numbers as (12.5) or 12.5-.
  const text = cell
    .normalize('NFKC')
    .trim()
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2')
    .replace(/^[−–]/, '-')
    .replace(/^(-?)[$€£]\s?|\s?[$€£]$/, '$1');
  if (!forms[decimal].test(text)) return NaN;
  const value = Number(text.replace(decimal === 'point' ? /[,\s'’]/g : /[.\s'’]/g, '').replace(',', '.'));
  return Number.isFinite(value) ? value : NaN;
}

interface Evidence {
  /** The mark of the first number that can be read only one way. */
  readonly decimal?: Decimal;
  /** Failing that, the row of a number such as 1,234. */
  readonly doubtful?: number;
}

function evidenceIn({ rows, separator }: Grid, column: number): Evidence {
  let doubtful: number | undefined;
  for (let row = 0; row < rows.length; row++) {
    const cell = rows.cell(row, column);
    if (typeof cell !== 'string' || !(cell.includes('.') || cell.includes(','))) continue;
    // Between commas, (1,2) is a list.
    if (separator === ',' && cell.startsWith('(')) continue;
    const [point, comma] = [parseNumber(cell, 'point'), parseNumber(cell, 'comma')].map(Number.isFinite);
    if (point !== comma) return { decimal: point ? 'point' : 'comma' };
    if (point) doubtful ??= row;
  }
  return { doubtful };
}

const fileMarks = new WeakMap<Grid, Set<Decimal>>();

function marksIn(grid: Grid): Set<Decimal> {
  const marks = fileMarks.get(grid) ?? new Set(grid.columns.flatMap((_, i) => evidenceIn(grid, i).decimal ?? []));
  fileMarks.set(grid, marks);
  return marks;
}

/** A column's decimal mark: what its own numbers show, or else the rest of the file's. */
export function decimalOf(grid: Grid, column: number): Decimal {
  if (grid.decimal) return grid.decimal;
  const { decimal, doubtful } = evidenceIn(grid, column);
  if (doubtful === undefined) return decimal ?? 'point';
  const text = textOf(grid.rows.cell(doubtful, column));
  const marks = marksIn(grid);
  if (marks.size === 1) return [...marks][0];
  // Where commas separate cells and no number has one, they are not the decimal mark.
  if (marks.size === 0 && grid.separator === ',' && !text.includes(',')) return 'point';
  const known = layoutOf(grid.columns)?.decimal;
  if (known) return known;
  throw new InputError(
    `${placeOf(grid, doubtful, column)}: ${quote(text)} could be ${parseNumber(text, 'point')} or ${parseNumber(text, 'comma')}, and the file does not show which. Set decimal to point or comma.`,
  );
}

/** A column's numbers in the given rows; NaN where one is missing, or is a workbook's error that `broken` notes. */
export function readNumbers(
  grid: Grid,
  column: number,
  rows: readonly number[],
  given?: Decimal,
  missing?: string,
  broken?: number[],
): Float64Array {
  const decimal = given ?? decimalOf(grid, column);
  const missingNumber = parseNumber(missing ?? '', 'point');
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const cell = grid.rows.cell(rows[i], column);
    values[i] = parseNumber(cell, decimal);
    if (missing !== undefined && (values[i] === missingNumber || textOf(cell) === missing)) values[i] = NaN;
    else if (Number.isNaN(values[i]) && !isMissing(textOf(cell))) {
      if (broken && /^#.* in cell \w+$/.test(textOf(cell))) {
        broken.push(i);
        continue;
      }
      throw new InputError(
        `${placeOf(grid, rows[i], column)}: ${quote(textOf(cell))} is not a number with a decimal ${decimal}. Correct the cell, or set missing to it if it marks a missing value.`,
      );
    }
  }
  return values;
}
