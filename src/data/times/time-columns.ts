import { InputError } from '../../errors.js';
import { findColumn, listOf, type Grid } from '../tables/cells.js';
import { firstStatedZone, stampIn, wordsIn } from './first-rules.js';
import { BOOKKEEPING, zonesInTitles } from '../series/titles.js';
import { isMoment, spelledOut } from './numeric-times.js';
import { isDaysCount, periodNumber } from './periods.js';
import { wordsOf, zonesIn } from './zone-names.js';
import { textOf } from '../tables/rows.js';
import { parseClock, parseOffset, parseTimes, type TimeTexts } from './time-text.js';
import { DAY } from './zone.js';

/** The columns that together tell each row's time. */
export interface TimeColumns {
  /** One column of dates, or the year, the month and perhaps the day. */
  readonly date: readonly number[];
  /** The dates have times of day. */
  readonly timed?: boolean;
  /** Another column shows that the times end their intervals. */
  readonly ending?: boolean;
  /** The ends of the intervals that another column begins. */
  readonly end?: number;
  /** A time of day, a range or an hour's number. Used only where the dates have no times. */
  readonly clock?: number;
  readonly minute?: number;
  /** 1 to 4, or to 2 or 12, within the hour. */
  readonly quarter?: number;
  /** 1 is the day's first interval. */
  readonly period?: number;
  /** Only its numbers, and not its header, show that it is one. */
  readonly guessed?: boolean;
  /** EDT or EST, or an offset. */
  readonly zone?: number;
  /** Y in the second of two hours with one name. */
  readonly repeated?: number;
}

export function columnsIn({ date, clock, minute, quarter, period, end, zone, repeated }: TimeColumns): number[] {
  return [...date, clock, minute, quarter, period, end, zone, repeated].filter((column) => column !== undefined);
}

const HOUR =
  /^((delivery|opr|operating|trading|market|local) )?(hours?|hr|he|hb|stunde|horas?|ora|heures?|uur|godzina)( hour)?( ?(end(ing)?|begin(ning)?|start(ing)?|of day))?( [a-z]{2,3}t| utc)?$/;
const TIME =
  /\b(date|time|datetime|timestamp|day|month|datum|zeit|uhrzeit|mtu|utc|gmt|data|fecha|dia|jour|dato|giorno|yyyymmdd)\b/;
const UNIX = /\b(unix|epoch|ts|t|dt|x|start|end|from|to|period|index|zeitstempel|zeitpunkt|millis|ms)\b|time|date|^$/;
const PERIOD =
  /^((settlement|trading|delivery) )?(period[oe]?|período|interval)( id| number| no)?$|^(sp|tp|時刻コード)$/;

/** 20240131 and 1706659200 could as well be quantities or ids, so they need a header that speaks of time. */
export function isTimeCell(header: string, text: string): boolean {
  if (!isMoment(text)) return false;
  const words = wordsOf(header);
  if (BOOKKEEPING.test(words)) return false;
  return (
    !/^[\d.]{9,}$|^\d+$/.test(text) || /\..*\./.test(text) || TIME.test(words) || (text.length > 8 && UNIX.test(words))
  );
}

/** A column's filled cells among the first rows, and among rows spread through the file. */
function sampleOf({ rows }: Grid, column: number): string[] {
  // Uneven strides, since even ones could land on every midnight.
  const spread = Array.from({ length: 12 }, (_, i) => Math.floor(rows.length * (((i + 1) * Math.SQRT2) % 1)));
  return [...new Set([0, 1, 2, 3, ...spread])]
    .filter((row) => row < rows.length)
    .map((row) => textOf(rows.cell(row, column)))
    .filter(Boolean);
}

const mostly = (sample: readonly string[], test: (text: string) => unknown): boolean =>
  sample.length > 0 && sample.filter(test).length * 2 >= sample.length;

/** Applies each preference in turn, unless it would leave nothing. */
function prefer(columns: number[], ...tests: ((column: number) => unknown)[]): number[] {
  return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), columns);
}

/** Whether a column numbers the rows of the first day or two from 1, up to a count that a day can have. */
function countsPeriods({ rows }: Grid, date: readonly number[], column: number): boolean {
  const days = new Map<string, Set<number>>();
  for (let row = 0; row < Math.min(rows.length, 200_000); row++) {
    const number = periodNumber(textOf(rows.cell(row, column)));
    const day = date.map((part) => rows.cell(row, part)).join();
    if (!(number >= 1) || (days.size === 2 && !days.has(day))) break;
    if (!days.get(day)?.add(number)) days.set(day, new Set([number]));
  }
  return [...days.values()].some((day) => isDaysCount(day.size) && [...day].every((number) => number <= day.size));
}

/** Undefined where the file has no dates. `keys` are the headers by which rows are chosen. */
export function findTimeColumns(grid: Grid, given?: string, keys: readonly string[] = []): TimeColumns | undefined {
  const words = wordsIn(grid);
  const { firstRules } = grid;
  const samples = grid.columns.map((_, column) => sampleOf(grid, column));
  const all = grid.columns.map((_, column) => column);
  const named = (pattern: RegExp): number | undefined => all.find((column) => pattern.test(words[column]));
  const ends = (column: number): boolean => stampIn(grid, column) === 'ending';
  const zoneOf = (column: number): string | undefined =>
    firstRules
      ? firstStatedZone(grid.columns[column])
      : (zonesIn(grid.columns[column])[0] ?? zonesInTitles(grid.titles, grid.columns[column])[0])?.zone;
  const clocksIn = (column: number): TimeTexts['clocks'] => parseTimes(spelledOut(samples[column])).clocks;
  const hasClock = (column: number): boolean => clocksIn(column).some((clock) => clock?.time);
  const hasOffsets = (column: number): boolean => clocksIn(column).every((clock) => !Number.isNaN(clock?.offset));
  function only(columns: number[], remedy: string): number | undefined {
    if (columns.length < 2) return columns[0];
    const names = listOf(columns.map((column) => grid.columns[column]));
    throw new InputError(`${grid.file}: the times could be those in any of ${names}. ${remedy}.`);
  }

  const isWritten = (column: number): boolean => spelledOut(samples[column]) === samples[column];
  const dated = all.filter(
    (column) =>
      mostly(samples[column], (text) => isTimeCell(words[column], text)) && (!firstRules || isWritten(column)),
  );
  const isCopyOfEnds = (column: number): boolean =>
    !firstRules &&
    !ends(column) &&
    dated.some((other) => ends(other) && samples[other].join() === samples[column].join());
  const best = prefer(
    dated,
    (column) => hasClock(column) || stampIn(grid, column) === 'beginning',
    (column) => !isCopyOfEnds(column),
    // A time that names no end may be the same moment as one in another zone that does.
    (column) =>
      firstRules ||
      stampIn(grid, column) === 'beginning' ||
      (ends(column)
        ? zoneOf(column)
        : !dated.some((other) => ends(other) && hasClock(other) && zoneOf(other) && zoneOf(other) !== zoneOf(column))),
    (column) => !ends(column),
    (column) => zoneOf(column) === 'UTC',
    (column) => stampIn(grid, column),
    (column) => hasOffsets(column) && dated.every((other) => other === column || /\blocal\b/.test(words[other])),
  );
  const main = given === undefined ? only(best, 'Set timeColumn to one of them') : findColumn(grid, given);

  const [year, month, day] = [
    /^(year|jahr|año|anno|année)$/,
    /^(month|mo|monat|mes|mese|mois)$/,
    /^(day|dy|tag|d[ií]a|giorno|jour)$/,
  ].map(named);
  const parts = year === undefined || month === undefined ? [] : [year, month, ...(day === undefined ? [] : [day])];
  // A column that is called a date but is not readable as one must give an error, not be passed over.
  const unreadable = all.find((column) => {
    const isTime =
      /^(time|zeit|mtu)\b/.test(words[column]) &&
      mostly(samples[column], (text) => /\d{4}|\d[-/]\d+[-/]/.test(text) && !/^\d{1,4}([.,]\d+)?$/.test(text));
    return (
      (isTime || /\b(date|datetime|timestamp|time stamp|datum)\b/.test(words[column])) &&
      !BOOKKEEPING.test(words[column])
    );
  });
  const date = main !== undefined ? [main] : parts.length > 0 ? parts : unreadable === undefined ? [] : [unreadable];
  if (date.length === 0) return undefined;

  const zone = all.find(
    (c) =>
      /^(time ?zone|zeitzone|tz|(utc )?offset)( (von|from|start))?$/.test(words[c]) && mostly(samples[c], isOffset),
  );
  const common = { date, zone, repeated: named(/^(repeated hour|dst)( ?flag)?$/) };
  const endAmong = (columns: number[], start: number): number | undefined =>
    ends(start) || isCopyOfEnds(start)
      ? undefined
      : columns.find((column) => ends(column) && zoneOf(column) === zoneOf(start));
  const end = endAmong(dated, date[0]);
  if (main !== undefined && (hasClock(main) || (end !== undefined && hasClock(end)))) {
    // 01:00 beside the hour ending 1 is that hour's end.
    const hour = all.find((column) => HOUR.test(words[column]) && ends(column) && zoneOf(column) === zoneOf(main));
    const isThatHour = (clock: TimeTexts['clocks'][number], i: number): boolean =>
      clock !== undefined && clock.time % DAY === (Number(samples[hour!][i]) % 24) * (DAY / 24);
    const ending = isCopyOfEnds(main) || (hour !== undefined && end === undefined && clocksIn(main).every(isThatHour));
    return { ...common, end, timed: true, ending: ending && !firstRules };
  }

  const clocks = all.filter((column) => {
    const isClock = (text: string): unknown =>
      (/:|\d\s*[-–]\s*\d/.test(text) || /^(time|uhrzeit)$/.test(words[column])) && parseClock(text, true);
    return column !== zone && !dated.includes(column) && (HOUR.test(words[column]) || mostly(samples[column], isClock));
  });
  const hasMinutes = (column: number): boolean => !firstRules && samples[column].some((text) => /:(?!00)/.test(text));
  const isWithinHour = (sample: string[]): boolean =>
    new Set(sample).size > 1 && sample.every((text) => /^([1-9]|1[012])$/.test(text));
  const starts = prefer(
    clocks,
    (column) => !ends(column),
    (column) => HOUR.test(words[column]) || TIME.test(words[column]) || stampIn(grid, column) || hasMinutes(column),
    hasMinutes,
  );
  const clock = only(starts, 'Rename or remove those that do not give the time of day');
  if (clock === undefined) {
    const period = named(PERIOD);
    if (period !== undefined && !date.includes(period)) return { ...common, period };
    const counting = all.find(
      (column) =>
        !date.includes(column) &&
        !keys.some((key) => wordsOf(key) === words[column]) &&
        !/id$|\b(bus|node|zone|unit|plant|site|station|meter|scenario|member|sample|run|day|week)\b|^$/.test(
          words[column],
        ) &&
        countsPeriods(grid, date, column),
    );
    return firstRules ? common : { ...common, period: counting, guessed: true };
  }
  return {
    ...common,
    clock,
    end: endAmong(clocks, clock),
    minute: named(/^minute$/),
    quarter:
      named(/^delivery interval$/) ??
      all.find((c) => words[c] === 'interval' && !hasMinutes(clock) && isWithinHour(samples[c])),
  };
}

function isOffset(text: string): boolean {
  return !Number.isNaN(parseOffset(text));
}
