import { InputError } from '../../errors.js';
import type { DateOrder } from '../source.js';
import { decideOrder } from './date-order.js';
import { placeOf, quote, type Grid } from '../tables/cells.js';
import { notATime } from './instants.js';
import type { Stamp } from '../series/layouts.js';
import { layoutIn, stampIn } from './first-rules.js';
import { columnTexts, firstText, textOf } from '../tables/rows.js';
import type { Warn } from '../tables/text.js';
import { columnsIn, type TimeColumns } from './time-columns.js';
import { lengthBetween, parseClock, parseOffset, parseTimes, type ClockText } from './time-text.js';
import { spelledOut } from './numeric-times.js';
import { countsElapsedHours, timePeriods, type Numbered } from './periods.js';
import { wordsOf, zonesIn } from './zone-names.js';
import { DAY, HOUR, MINUTE, type Clocks } from './zone.js';

/** What each row says of its time, before any zone is applied. The arrays have an entry per row of the grid. */
export interface Stamps {
  /** The headers that were used. */
  readonly columns: readonly string[];
  /** NaN in rows that are not data, such as a total. */
  readonly wall: Float64Array;
  /** NaN where the row names no zone. */
  readonly offset: Float64Array;
  /** NaN or 0 where the row does not tell how long its interval is. */
  readonly length: Float64Array;
  readonly repeated: Uint8Array;
  /** Time to add once the zone is applied: numbered periods count on from midnight through a clock change. */
  readonly elapsed?: Float64Array;
  /** Which end the times mark, where the file says so. */
  readonly stamp?: Stamp;
  /** Hours that are numbered, but with neither a 0 nor a 24 to show from where. */
  readonly stampUnclear?: boolean;
  readonly wholeMonths: boolean;
}

/** The rows that have times. Only the ends of a sheet may have others: units above, totals and notes below. */
function dataRows(
  grid: Grid,
  column: number,
  texts: readonly string[],
  dates: readonly unknown[],
  warn: Warn,
): number[] {
  const bounds = [0, ...grid.sheets.slice(1).map(({ from }) => from), texts.length];
  const isNote = (row: number): boolean => !dates[row] && !/^\d|^$|\d:\d\d$/.test(texts[row]);
  const isPadding = (row: number): boolean =>
    isNote(row) || (texts[row] === '' && !/^\d/.test(firstText(grid.rows, row)));
  const rows: number[] = [];
  const said = new Set<string>();
  for (let sheet = 1; sheet < bounds.length; sheet++) {
    let [from, to] = [bounds[sheet - 1], bounds[sheet]];
    while (from < to && isPadding(from)) from++;
    while (from < to && isPadding(to - 1)) to--;
    for (const row of new Set([bounds[sheet - 1], to])) {
      if (from < to && row < bounds[sheet] && isPadding(row)) {
        const text = quote(firstText(grid.rows, row));
        // Every file of a series may end in the same note.
        if (said.size < said.add(text.replace(/\d/g, '')).size)
          warn(`${placeOf(grid, row)}: left out ${text}, which has no time.`);
      }
    }
    for (let row = from; row < to; row++) {
      if (!dates[row]) throw notATime(placeOf(grid, row, column), texts[row]);
      rows.push(row);
    }
  }
  if (rows.length === 0) throw notATime(placeOf(grid, 0, column), texts[0]);
  return rows;
}

function wholeNumber(grid: Grid, row: number, column: number, least: number, most: number): number {
  const text = textOf(grid.rows.cell(row, column));
  if (/^\d+(\.0+)?$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InputError(
    `${placeOf(grid, row, column)}: ${quote(text)} must be a whole number from ${least} to ${most}.`,
  );
}

/** Some days are listed from 00:15 to 23:45 and then, with the same date, 00:00: that is the day's end. */
function endDaysAtMidnight(stamps: Stamps, rows: readonly number[]): boolean {
  const { wall, length } = stamps;
  if (wall[rows[0]] % DAY === 0 || length[rows[0]] >= 0) return false;
  const late: number[] = [];
  for (let i = 1; i < rows.length; i++) {
    if (wall[rows[i]] % DAY !== 0) continue;
    const since = wall[rows[i - 1]] - wall[rows[i]];
    if (since < 23 * HOUR || since >= DAY) {
      if (since !== 0 || late.at(-1) !== rows[i - 1]) return false;
    }
    late.push(rows[i]);
  }
  for (const row of late) wall[row] += DAY;
  return late.length > 0;
}

function addClocks(stamps: Stamps, grid: Grid, rows: readonly number[], columns: TimeColumns, column: number): Stamps {
  const { wall, offset, length, repeated } = stamps;
  const { minute, quarter } = columns;
  let [numbered, hasZero, has24] = [true, false, false];
  for (const row of rows) {
    const text = textOf(grid.rows.cell(row, column)).replace(/^(?:H|HE ?)?(\d+)(?:\.0|[ab])?$/i, '$1');
    const clock = parseClock(text, true);
    if (!clock) {
      throw new InputError(
        `${placeOf(grid, row, column)}: ${quote(text)} is not a time of day or an hour from 0 to 24. Write it as 13:00, or head the column Period if it counts the day's intervals from 1.`,
      );
    }
    wall[row] += clock.time;
    if (!Number.isNaN(clock.offset)) offset[row] = clock.offset;
    length[row] = clock.length;
    repeated[row] = Number(clock.repeated);
    numbered &&= /^\d\d?[x*]?$/i.test(text);
    hasZero ||= clock.time === 0;
    has24 ||= clock.time === DAY;
  }
  const counted = hasZero === has24 ? undefined : has24 ? 'ending' : 'beginning';
  const stated = stampIn(grid, column);
  const stamp = stated ?? (has24 ? counted : undefined);
  if (minute === undefined && quarter === undefined) {
    if (numbered) length.fill(HOUR);
    return { ...stamps, stamp, stampUnclear: numbered && !counted };
  }
  if (minute !== undefined && stamp !== 'ending') {
    for (const row of rows) wall[row] += wholeNumber(grid, row, minute, 0, 59) * MINUTE;
    return { ...stamps, stamp };
  }
  if (quarter === undefined) {
    throw new InputError(
      `${grid.file}: has minutes within hours that are numbered by their ends. Give times as 13:05.`,
    );
  }
  // The hours of such files are numbered by their ends, from 1.
  const most = rows.reduce((high, row) => Math.max(high, wholeNumber(grid, row, quarter, 1, 12)), 0);
  if (most > 4 && most < 12) {
    throw new InputError(
      `${grid.file}, column ${quote(grid.columns[quarter])}: no hour has 2, 4 or 12 intervals. Give times as 13:05.`,
    );
  }
  const step = HOUR / (most === 12 || (most === 2 && rows.length > 4) ? most : 4);
  for (const row of rows) wall[row] += (wholeNumber(grid, row, quarter, 1, 12) - 1) * step - (hasZero ? 0 : HOUR);
  length.fill(step);
  return { ...stamps, stamp: 'beginning' };
}

/** Applies the columns that qualify a time: its end, its zone and the flag of a repeated hour. */
function addQualifiers(stamps: Stamps, grid: Grid, rows: readonly number[], columns: TimeColumns): void {
  const { end, zone, repeated } = columns;

  if (end !== undefined) {
    const texts = columnTexts(grid.rows, end);
    const clocks =
      columns.clock === undefined ? parseTimes(spelledOut(texts)).clocks : texts.map((text) => parseClock(text, true));
    for (const row of rows) stamps.length[row] = lengthBetween(stamps.wall[row], clocks[row]?.time ?? stamps.wall[row]);
  }
  if (zone !== undefined) {
    const texts = columnTexts(grid.rows, zone);
    for (const row of rows) {
      stamps.offset[row] = parseOffset(texts[row]);
      if (!Number.isNaN(stamps.offset[row])) continue;
      throw new InputError(
        `${placeOf(grid, row, zone)}: ${quote(texts[row])} is not a zone. Write it as EST or -05:00.`,
      );
    }
  }
  if (repeated !== undefined) {
    columnTexts(grid.rows, repeated).forEach(
      (text, row) => (stamps.repeated[row] = Number(/^(y|yes|true|1)$/i.test(text))),
    );
  }
}

/** Instants in UTC that are all local midnights stand for the zone's days, whose lengths vary. */
function asLocalDays({ wall, offset, length }: Stamps, rows: readonly number[], zone: Clocks): void {
  const local = (row: number): number => wall[row] + zone.offset(wall[row]);
  if (rows.length < 2 || !rows.every((row) => offset[row] === 0 && !(length[row] > 0) && local(row) % DAY === 0))
    return;
  for (const row of rows) [wall[row], offset[row]] = [local(row), zone.offset(wall[row])];
}

/** Days that run up to 24:00, and never from 00:00, are named by the ends of their intervals. */
const countsTo24 = (clocks: readonly (ClockText | undefined)[]): boolean =>
  clocks.some((clock) => clock?.time === DAY) && !clocks.some((clock) => clock?.time === 0);

/** Only the United States puts the month first, and its files are in English. */
function likelyOrder({ columns, titles }: Grid): DateOrder | undefined {
  const texts = [...columns.slice(0, 100), ...titles];
  if (texts.some((text) => /\b(fecha|datum|giorno|jour|horodate|dato)\b/.test(wordsOf(text)))) return 'day-first';
  const isAmerican = texts.flatMap(zonesIn).some(({ zone, prevailing = zone }) => prevailing.startsWith('America/'));
  return isAmerican ? 'month-first' : undefined;
}

function dateTexts(grid: Grid, columns: readonly number[]): readonly string[] {
  const [texts, months, days] = columns.map((column) => columnTexts(grid.rows, column));
  if (columns.length === 1) return spelledOut(texts);
  return texts.map((year, row) =>
    /^\d/.test(year) ? `${year}-${months[row]}${columns.length > 2 ? `-${days[row]}` : ''}` : year,
  );
}

export function readStamps(
  grid: Grid,
  columns: TimeColumns,
  dateOrder: DateOrder | undefined,
  zone: Clocks,
  warn: Warn,
): Stamps {
  const { date, clock, period } = columns;
  const texts = dateTexts(grid, date);
  const { dates, clocks } = parseTimes(texts);
  const rows = dataRows(grid, date[0], texts, dates, warn);
  const hasTimes = clocks.some((time) => time && time.time !== clocks[rows[0]]?.time);
  const order = decideOrder(dates, {
    given: dateOrder,
    usual: layoutIn(grid)?.dateOrder,
    likely(text) {
      const likely = likelyOrder(grid);
      if (likely)
        warn(
          `${grid.file}: took ${text} as ${likely}, going by the file's language or zone. Set dateOrder to be sure.`,
        );
      return likely;
    },
    unbroken: hasTimes || clock !== undefined || period !== undefined,
    place: (row) => placeOf(grid, row, date[0]),
  });

  const blank = (): Float64Array => new Float64Array(texts.length).fill(NaN);
  let stamps: Stamps = {
    columns: columnsIn(columns).map((column) => grid.columns[column]),
    wall: blank(),
    offset: blank(),
    length: blank(),
    repeated: new Uint8Array(texts.length),
    stamp: stampIn(grid, date[0]) ?? (columns.ending || countsTo24(clocks) ? 'ending' : undefined),
    wholeMonths: rows.every((row) => dates[row]?.wholeMonth),
  };
  for (const row of rows) {
    const time = clocks[row];
    if (!time) continue;
    stamps.wall[row] = (dates[row]?.[order] ?? NaN) + time.time;
    stamps.offset[row] = time.offset;
    stamps.length[row] = time.length;
    stamps.repeated[row] = Number(time.repeated);
  }
  const numbered = (column: number): Numbered => ({ grid, rows, column, wall: stamps.wall, clocks: zone });
  const inHours = !grid.firstRules && clock !== undefined && (columns.minute ?? columns.quarter) === undefined;
  const counter = hasTimes ? undefined : inHours && countsElapsedHours(numbered(clock)) ? clock : period;
  if (counter !== undefined) {
    if (columns.guessed) {
      warn(`${grid.file}: took column ${quote(grid.columns[counter])} to count each day's intervals from midnight.`);
    }
    stamps = { ...stamps, ...timePeriods(numbered(counter), warn), stamp: 'beginning' };
  } else if (!hasTimes && clock !== undefined) stamps = addClocks(stamps, grid, rows, columns, clock);
  const mayEnd = !grid.firstRules && !stamps.elapsed && columns.end === undefined && stamps.stamp !== 'beginning';
  if (mayEnd && endDaysAtMidnight(stamps, rows)) {
    warn(`${grid.file}: took 00:00 after the last time of a date as that day's end, and times to end their intervals.`);
    stamps = { ...stamps, stamp: 'ending' };
  }
  const isRange = columns.end !== undefined || (clocks[rows[0]]?.length ?? NaN) >= 0;
  const isClockRange =
    clock !== undefined && (parseClock(textOf(grid.rows.cell(rows[0], clock)), true)?.length ?? NaN) >= 0;
  addQualifiers(stamps, grid, rows, columns);
  if (!grid.firstRules) asLocalDays(stamps, rows, zone);
  return isRange || isClockRange ? { ...stamps, stamp: 'beginning' } : stamps;
}
