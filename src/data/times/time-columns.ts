import { InputError } from '../../errors.js';
import { findColumn, listOf, type Grid } from '../tables/cells.js';
import { stampOf, statedZone, wordsOf } from '../series/layouts.js';
import { textOf } from '../tables/rows.js';
import { parseClock, parseOffset, parseTimes } from './time-text.js';

/** The columns that together tell each row's time. */
export interface TimeColumns {
  /** One column of dates, or the year, the month and perhaps the day. */
  readonly date: readonly number[];
  /** The ends of the intervals that another column begins. */
  readonly end?: number;
  /** A time of day, a range or an hour's number. Used only where the dates have no times. */
  readonly clock?: number;
  readonly minute?: number;
  /** 1 to 4 within the hour. */
  readonly quarter?: number;
  /** 1 is the day's first interval. */
  readonly period?: number;
  /** EDT or EST, or an offset. */
  readonly zone?: number;
  /** Y in the second of two hours with one name. */
  readonly repeated?: number;
}

export function columnsIn({ date, clock, minute, quarter, period, end, zone, repeated }: TimeColumns): number[] {
  return [...date, clock, minute, quarter, period, end, zone, repeated].filter((column) => column !== undefined);
}

const HOUR =
  /^((delivery|opr|operating|trading) )?(hours?|hr|he|hb|stunde)( ?(end(ing)?|begin(ning)?|start(ing)?|of day))?( [a-z]{2}t| utc)?$/;
const TIME = /\b(date|time|datetime|timestamp|day|month|datum|zeit|uhrzeit|mtu|utc|gmt)\b/;
const PERIOD = /^((settlement|trading) )?(period|interval)( id)?$/;
/** Times that tell when a row was made, not what it is about. */
const BOOKKEEPING = /\b(publi|creat|updat|modif|issu|evaluat|retriev|changed|exported)/;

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

/** Undefined where the file has no dates. */
export function findTimeColumns(grid: Grid, given?: string): TimeColumns | undefined {
  const words = grid.columns.map(wordsOf);
  const samples = grid.columns.map((_, column) => sampleOf(grid, column));
  const all = grid.columns.map((_, column) => column);
  const named = (pattern: RegExp): number | undefined => all.find((column) => pattern.test(words[column]));
  const ends = (column: number): boolean => stampOf(grid.columns[column]) === 'ending';
  const zoneOf = (column: number): string | undefined => statedZone(grid.columns[column]);
  const hasClock = (column: number): boolean => parseTimes(samples[column]).clocks.some((clock) => clock?.time);
  function only(columns: number[], remedy: string): number | undefined {
    if (columns.length < 2) return columns[0];
    const names = listOf(columns.map((column) => grid.columns[column]));
    throw new InputError(`${grid.file}: the times could be those in any of ${names}. ${remedy}.`);
  }

  const dated = all.filter((column) => {
    // 20240131 could as well be a quantity or an id.
    const isDate = (text: string): unknown =>
      parseTimes([text]).dates[0] && (!/^\d+$/.test(text) || TIME.test(words[column]));
    return !BOOKKEEPING.test(words[column]) && mostly(samples[column], isDate);
  });
  const best = prefer(
    dated,
    (column) => hasClock(column) || stampOf(grid.columns[column]) === 'beginning',
    (column) => !ends(column),
    (column) => zoneOf(column) === 'UTC',
    (column) => stampOf(grid.columns[column]),
  );
  const main = given === undefined ? only(best, 'Set timeColumn to one of them') : findColumn(grid, given);

  const [year, month, day] = [/^(year|jahr)$/, /^(month|monat)$/, /^(day|tag)$/].map(named);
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

  const zone = all.find((c) => /^(time ?zone|tz|(utc )?offset)$/.test(words[c]) && mostly(samples[c], isOffset));
  const common = { date, zone, repeated: named(/^(repeated hour|dst)( ?flag)?$/) };
  const endAmong = (columns: number[], start: number): number | undefined =>
    ends(start) ? undefined : columns.find((column) => ends(column) && zoneOf(column) === zoneOf(start));
  const end = endAmong(dated, date[0]);
  if (main !== undefined && (hasClock(main) || (end !== undefined && hasClock(end)))) return { ...common, end };

  const clocks = all.filter((column) => {
    const isClock = (text: string): unknown =>
      (/:|\d\s*[-–]\s*\d/.test(text) || /^(time|uhrzeit)$/.test(words[column])) && parseClock(text, true);
    return column !== zone && !dated.includes(column) && (HOUR.test(words[column]) || mostly(samples[column], isClock));
  });
  const starts = prefer(
    clocks,
    (column) => !ends(column),
    (column) => HOUR.test(words[column]) || TIME.test(words[column]) || stampOf(grid.columns[column]),
  );
  const clock = only(starts, 'Rename or remove those that do not give the time of day');
  if (clock === undefined) return { ...common, period: named(PERIOD) };
  return {
    ...common,
    clock,
    end: endAmong(clocks, clock),
    minute: named(/^minute$/),
    quarter: named(/^delivery interval$/),
  };
}

function isOffset(text: string): boolean {
  return !Number.isNaN(parseOffset(text));
}
