import { InputError } from '../../errors.js';
import { commonest, placeOf, quote, type Grid } from '../tables/cells.js';
import { textOf } from '../tables/rows.js';
import type { Warn } from '../tables/text.js';
import { DAY, firstInstant, HOUR, MINUTE, wallText, type Clocks } from './zone.js';

/** Rows that have dates, and a column that numbers each day's intervals. */
export interface Numbered {
  readonly grid: Grid;
  readonly rows: readonly number[];
  readonly column: number;
  /** Each row's midnight. */
  readonly wall: Float64Array;
  readonly clocks: Clocks;
}

const LENGTHS = [60, 30, 15, 10, 5, 1].map((minutes) => minutes * MINUTE);

/** Whether a day of 23, 24 or 25 hours can have this many periods. */
export const isDaysCount = (count: number): boolean =>
  LENGTHS.some((length) => [23, 24, 25].includes((count * length) / HOUR));

/** The number of 12, H12 or, counting quarters, H3Q4. NaN for any other text. */
export function periodNumber(text: string): number {
  const [, number, quarter] = /^(?:[a-z]{1,2} ?)?(\d{1,4})(?:\.0+|Q([1-4]))?$/i.exec(text) ?? [];
  return quarter ? (Number(number) - 1) * 4 + Number(quarter) : Number(number);
}

const dayLength = (clocks: Clocks, wall: number): number =>
  firstInstant(clocks, wall + DAY) - firstInstant(clocks, wall);

const numberIn = ({ grid, column }: Numbered, row: number): number => periodNumber(textOf(grid.rows.cell(row, column)));

/**
 * Whether hours from 1 count the time since midnight, and do not name the clock's hours: there is a 25th, or the day
 * on which the clocks go forward has 1 to 23.
 */
export function countsElapsedHours(numbered: Numbered): boolean {
  const { rows, wall, clocks } = numbered;
  const days = new Map<number, Set<number>>();
  for (const row of rows) {
    const hour = numberIn(numbered, row);
    if (!(hour >= 1 && hour <= 25)) return false;
    if (!days.get(wall[row])?.add(hour)) days.set(wall[row], new Set([hour]));
  }
  return [...days].some(
    ([day, hours]) => hours.has(25) || (hours.size === 23 && !hours.has(24) && dayLength(clocks, day) < DAY),
  );
}

/** The length of each day's periods. A market may change it, but a lone day with fewer periods is only incomplete. */
function lengthsByDay(numbered: Numbered, lastOfDay: ReadonlyMap<number, number>, warn: Warn): Map<number, number> {
  const { grid, column, clocks } = numbered;
  const own = new Map<number, number>();
  for (const [day, last] of lastOfDay) {
    const length = [dayLength(clocks, day) / last, DAY / last].find((one) => LENGTHS.includes(one));
    if (length) own.set(day, length);
  }
  const usual = commonest(own.values());
  const place = `${grid.file}, column ${quote(grid.columns[column])}`;
  if (usual === undefined) {
    throw new InputError(
      `${place}: no day has 24, 48, 96, 144, 288 or 1440 periods, so their length is unknown. Include a whole day, give times, or set timeZone if the clocks change on that day.`,
    );
  }
  const lengths = new Map<number, number>();
  for (const day of lastOfDay.keys()) {
    const length = own.get(day) ?? usual;
    const isShared = own.get(day - DAY) === length || own.get(day + DAY) === length;
    lengths.set(day, length < usual || isShared ? length : usual);
  }
  const minutes = [...new Set(lengths.values())].map((length) => length / MINUTE);
  if (minutes.length > 1)
    warn(`${place}: by their number, some days' periods last ${minutes.join(' and others ')} minutes.`);
  return lengths;
}

/** Period 1 starts at midnight, and the number of periods in a day gives their length. */
export function timePeriods(numbered: Numbered, warn: Warn): { elapsed: Float64Array; length: Float64Array } {
  const { grid, rows, column, wall, clocks } = numbered;
  const [elapsed, length] = [new Float64Array(wall.length), new Float64Array(wall.length)];
  const lastOfDay = new Map<number, number>();
  let previous = NaN;
  for (const row of rows) {
    const number = (elapsed[row] = numberIn(numbered, row));
    if (!(number >= 1 && number <= 1500)) {
      const text = quote(textOf(grid.rows.cell(row, column)));
      throw new InputError(`${placeOf(grid, row, column)}: ${text} must be a whole number from 1 to 1500.`);
    }
    // Some call the repeated hour 25, and list it where it falls.
    if (number === 25 && previous <= 3 && previous > 1 && lastOfDay.get(wall[row]) === previous) {
      throw new InputError(
        `${placeOf(grid, row, column)}: 25 follows ${previous}. If it is the repeated hour, write it as ${previous}X.`,
      );
    }
    previous = number;
    lastOfDay.set(wall[row], Math.max(lastOfDay.get(wall[row]) ?? 0, number));
  }
  const lengths = lengthsByDay(numbered, lastOfDay, warn);
  for (const [day, last] of lastOfDay) {
    const hours = dayLength(clocks, day) / HOUR;
    if (grid.firstRules || last * lengths.get(day)! <= hours * HOUR) continue;
    const row = rows.find((one) => wall[one] === day && elapsed[one] === last)!;
    throw new InputError(
      `${placeOf(grid, row, column)}: ${wallText(day).slice(0, 10)} has ${hours} hours in ${clocks.name}, and so no period ${last}. Set timeZone to the market's zone, or to a fixed one if the file ignores clock changes.`,
    );
  }
  for (const row of rows) {
    length[row] = lengths.get(wall[row])!;
    elapsed[row] = (elapsed[row] - 1) * length[row];
  }
  return { elapsed, length };
}
