import { InputError } from '../../errors.js';
import type { FileSource, TimeSeries } from '../source.js';
import { lineOf, placeOf, quote, type Grid } from '../tables/cells.js';
import { readNumbers } from '../tables/numbers.js';
import type { Warn } from '../tables/text.js';
import type { Timeline } from './timeline.js';
import { HOUR, localText, MINUTE, type Clocks } from '../times/zone.js';

/** A column of a file, with the settings that say how to read it. */
export interface Column {
  readonly grid: Grid;
  readonly index: number;
  readonly source: FileSource;
  readonly warn: Warn;
}

const nameOf = ({ grid, index }: Column): string => `${grid.file}, column ${quote(grid.columns[index])}`;
const isEnergy = (unit: string | undefined): boolean => unit?.endsWith('h') ?? false;

/** A number such as -9999, far from all the others, is more likely to mark a missing value than to be one. */
function checkMarks(column: Column, rows: readonly number[], values: Float64Array): void {
  const low = values.reduce((least, value) => (value < least ? value : least), Infinity);
  const high = values.reduce((most, value) => (value > most ? value : most), -Infinity);
  const mark = [low, high].find((value) => /^(-9{3,}|9{4,})(\.9+)?$/.test(String(value)));
  if (mark === undefined || values.some((value) => value !== mark && value / mark > 0.5)) return;
  const place = placeOf(column.grid, rows[values.indexOf(mark)], column.index);
  column.warn(`${place}: ${mark} was taken as a value. If it marks a missing one, set missing to ${mark}.`);
}

/** A workbook's error is a missing value where `fillGaps` says what stands in, or where the series only ends sooner. */
function numbersIn({ grid, index, source, warn }: Column, rows: readonly number[]): Float64Array {
  const broken: number[] = [];
  const values = readNumbers(grid, index, rows, source.decimal, source.missing, broken);
  if (broken.length === 0) return values;
  const [first, last] = [values.findIndex(Number.isFinite), values.findLastIndex(Number.isFinite)];
  const needed = broken.find((i) => first < 0 || (!source.fillGaps && i > first && i < last));
  const row = rows[needed ?? broken[0]];
  const fault = `${placeOf(grid, row, index)}: holds ${grid.rows.cell(row, index)}`;
  if (needed !== undefined)
    throw new InputError(`${fault}. Type the value, or correct and save the formula in a spreadsheet program.`);
  warn(
    `${fault}, which was taken as a missing value${broken.length > 1 ? `, as were ${broken.length - 1} more` : ''}.`,
  );
  return values;
}

/** The column's numbers in the given rows, converted and scaled; NaN where one is missing. */
function converted(column: Column, rows: readonly number[], hours: (i: number) => number): Float64Array {
  const { unit, scale = 1, missing } = column.source;
  const values = numbersIn(column, rows);
  if (missing === undefined) checkMarks(column, rows, values);
  if (unit === undefined && scale === 1) return values;
  const perMega = { W: 1e6, k: 1e3, G: 1e-3 }[unit?.[0] ?? ''] ?? 1;
  const result = values.map((value, i) => (value / perMega / (isEnergy(unit) ? hours(i) : 1)) * scale);
  const huge = result.findIndex((value, i) => !Number.isFinite(value) && !Number.isNaN(values[i]));
  if (huge < 0) return result;
  throw new InputError(`${placeOf(column.grid, rows[huge], column.index)}: is too large once scaled. Check scale.`);
}

/** A header such as "Load [MWh]" over quarter hours is four times off unless the unit is declared. */
function checkUnit(column: Column, step: number): void {
  const { grid, index, source, warn } = column;
  const unit = /(?<![/\p{L}]|per[ _])([kMG]Wh?)(?![/\p{L}])/u.exec(grid.columns[index])?.[1];
  const asPower = (one: string): string => (step === HOUR ? one.replace('h', '') : one);
  if (!unit || source.scale !== undefined || asPower(unit) === asPower(source.unit ?? 'MW')) return;
  const taken = source.unit ? `taken as ${source.unit}` : 'used as they stand';
  warn(`${nameOf(column)}: the values are ${taken}. If they are ${unit}, set unit to ${unit} to get MW.`);
}

function presentRange(column: Column, values: Float64Array): [first: number, last: number] {
  const first = values.findIndex((value) => !Number.isNaN(value));
  if (first < 0)
    throw new InputError(`${nameOf(column)}: has no numbers in the rows that were chosen. Check column and where.`);
  return [first, values.findLastIndex((value) => !Number.isNaN(value))];
}

/** Fills the places from `from` up to `to`, which lie between two known values. */
function fillGap(values: Float64Array, from: number, to: number, method: NonNullable<FileSource['fillGaps']>): void {
  const [before, after] = [values[from - 1], values[to]];
  for (let i = from; i < to; i++) {
    const share = (i - from + 1) / (to - from + 1);
    values[i] = method === 'zero' ? 0 : method === 'previous' ? before : before + (after - before) * share;
  }
}

export function seriesOf(column: Column, timeline: Timeline, clocks: Clocks): TimeSeries {
  const { grid, source, warn } = column;
  const { rows, starts, ends, step } = timeline;
  const read = converted(column, rows, (i) => (ends[i] - starts[i]) / HOUR);
  const [first, last] = presentRange(column, read);
  checkUnit(column, ends[first] - starts[first]);
  if (last - first + 1 < rows.length) {
    warn(`${nameOf(column)}: has values only from ${lineOf(grid, rows[first])} to ${lineOf(grid, rows[last])}.`);
  }

  const start = starts[first];
  const stepMinutes = step / MINUTE;
  const rowPerStep = rows.length * step === ends[rows.length - 1] - starts[0];
  if (rowPerStep && !read.includes(NaN)) return { start, stepMinutes, values: read };

  const values = new Float64Array((ends[last] - start) / step);
  let [previous, next, filled] = [first, 0, 0];
  for (let i = first; i <= last; i++) {
    if (Number.isNaN(read[i])) continue;
    const from = (starts[i] - start) / step;
    const to = (ends[i] - start) / step;
    for (let slot = from; slot < to; slot++) values[slot] = read[i];
    if (source.keepGaps) values.fill(NaN, next, from);
    else if (from > next) {
      if (!source.fillGaps) {
        const change = clocks.offset(starts[previous] - HOUR) !== clocks.offset(starts[i] + HOUR);
        throw new InputError(
          `${nameOf(column)}: has no value for the ${(starts[i] - ends[previous]) / MINUTE} minutes from ${localText(clocks, ends[previous])}, between ${lineOf(grid, rows[previous])} and ${lineOf(grid, rows[i])}. Add the data, ${change ? 'set timeZone to a fixed one if the file ignores clock changes' : 'check timeZone if clocks change then'}, or set fillGaps to previous, linear or zero.`,
        );
      }
      fillGap(values, next, from, source.fillGaps);
      filled += from - next;
    }
    previous = i;
    next = to;
  }
  if (filled > 0) warn(`${nameOf(column)}: filled ${filled} of ${values.length} intervals (${source.fillGaps}).`);
  return { start, stepMinutes, values };
}

/** The numbers of a file with no times, in row order. */
export function listOfNumbers(column: Column, rows: readonly number[]): Float64Array {
  const { grid, index, source } = column;
  if (isEnergy(source.unit)) {
    throw new InputError(`${nameOf(column)}: has no times, so ${source.unit} cannot be turned into MW. Use scale.`);
  }
  const values = converted(column, rows, () => 1);
  const [, last] = presentRange(column, values);
  // In a file of one column, an empty cell is an empty line.
  const skipsLine = (i: number): boolean =>
    grid.columns.length === 1 && i > 0 && grid.line(rows[i]) > grid.line(rows[i] - 1) + 1;
  const gap = values.findIndex((value, i) => i <= last && (Number.isNaN(value) || skipsLine(i)));
  if (gap < 0) return values.slice(0, last + 1);
  const cause = Number.isNaN(values[gap]) ? 'has no value' : 'follows a line with no value';
  throw new InputError(`${placeOf(grid, rows[gap], index)}: ${cause}. Add the value, or remove that line.`);
}
