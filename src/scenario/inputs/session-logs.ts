import { warnOfZone } from '../../data/source.js';
import { InputError } from '../../errors.js';
import { SessionLog, type Session } from '../../market/settings/session-log.js';
import { extent } from '../../math/statistics.js';
import type { Source } from '../document/document.js';
import { tidy } from '../../data/tables/cells.js';
import { parseInstants, type Reader, type Table } from '../../data/index.js';
import { clocksOf, DAY, HOUR } from '../../data/times/zone.js';
import { nearest } from '../document/nearest.js';
import type { Path } from '../document/places.js';
import { at, visitReferences } from './samples.js';

const IN_MWH = { Wh: 1e-6, kWh: 1e-3, MWh: 1 };
// Spreadsheets write a failed formula as #N/A, #VALUE! and the like.
const MISSING = /^(|#.+|na|n\/a|nan|nat|null|none|-)$/i;
// A longer stay is a fault of the log, and would stretch every plan to its end.
const LONGEST_STAY_DAYS = 31;

export interface LogSetting {
  readonly timeZone: string;
  /** The days that a log must cover, where they are known. */
  readonly run?: { readonly start: string; readonly days: number };
  readonly warn: (message: string) => void;
}

const dateOf = (day: number): string => new Date(day * DAY).toISOString().slice(0, 10);

function leftOut(lines: readonly number[], why: string, file: string, warn: LogSetting['warn']): void {
  if (lines.length === 0) return;
  warn(
    `${file}: left out ${lines.length === 1 ? '1 session' : `${lines.length} sessions`} ${why}, first on line ${lines[0]}`,
  );
}

/** The header as the table spells it, which may differ in case or spacing. */
function headerOf({ columns }: Table, name: string, file: string): string {
  const loose = (text: string): string => tidy(text).toLowerCase();
  const found = columns.includes(name) ? name : columns.find((column) => loose(column) === loose(name));
  if (found !== undefined) return found;
  throw new InputError(`${file} has no column "${name}". The nearest is "${nearest(name, columns)}"`);
}

/** The rows that have a value in all the columns. */
function completeRows(table: Table, columns: readonly string[], file: string, warn: LogSetting['warn']): Table['rows'] {
  const lacking = ({ cells }: Table['rows'][number]): boolean =>
    columns.some((column) => MISSING.test(String(cells[column] ?? '')));
  const lines = table.rows.filter(lacking).map((row) => row.line);
  leftOut(lines, 'without a time or an energy', file, warn);
  return table.rows.filter((row) => !lacking(row));
}

function fill(log: SessionLog, table: Table, { timeZone: defaultZone, run, warn }: LogSetting): void {
  const { file, unit, dateOrder, timeZone = defaultZone } = log.source;
  warnOfZone(log.source.timeZone, (text) => warn(`${file}: ${text}`));
  const columns = (['arrival', 'departure', 'energy'] as const).map((key) => headerOf(table, log.source[key], file));
  const rows = completeRows(table, columns, file, warn);
  if (rows.length === 0) throw new InputError(`${file} has no complete session. Add rows`);
  const lines = rows.map((row) => row.line);
  const [arrivals, departures] = columns.slice(0, 2).map((column) =>
    parseInstants(
      rows.map(({ cells }) => String(cells[column])),
      { file, column, lines, timeZone, dateOrder, warn },
    ),
  );
  const clocks = clocksOf(timeZone);
  const all = rows.map(({ line, cells }, i) => {
    const energy = cells[columns[2]];
    if (typeof energy !== 'number' || !(energy >= 0 && energy < Infinity)) {
      throw new InputError(`${file}, line ${line}: the energy is "${energy}", but must be a number of at least 0`);
    }
    const wall = arrivals[i] + clocks.offset(arrivals[i]);
    const day = Math.floor(wall / DAY);
    const hours = (departures[i] - arrivals[i]) / HOUR;
    return { day, line, arrival: (wall - day * DAY) / HOUR, hours, energy: energy * IN_MWH[unit] };
  });
  const possible = ({ hours }: Session): boolean => hours > 0 && hours <= 24 * LONGEST_STAY_DAYS;
  const impossible = all.filter((session) => !possible(session)).map((session) => session.line);
  leftOut(impossible, `lasting no time or over ${LONGEST_STAY_DAYS} days`, file, warn);
  // A faulty row's date, often 1970, says nothing of the days that the log covers.
  const sessions = all.filter(possible);
  if (sessions.length === 0)
    throw new InputError(`${file} has no session that ends after it starts. Check arrival and departure`);

  const [first, last] = extent(sessions.map((session) => session.day));
  const start = Date.parse(log.source.start ?? run?.start ?? dateOf(first)) / DAY;
  const end = start + (run?.days ?? 1) - 1;
  if (start < first || end > last) {
    throw new InputError(
      `${file} covers ${dateOf(first)} to ${dateOf(last)}, but ${dateOf(start)} to ${dateOf(end)} is needed. Set the log's start to a date in it, or run fewer days`,
    );
  }
  if (run && !sessions.some(({ day }) => day >= start && day <= end))
    warn(`${file}: no session begins from ${dateOf(start)} to ${dateOf(end)}`);
  log.covers = [first - start, last - start];
  for (const { day, ...session } of sessions) {
    if (!log.days.has(day - start)) log.days.set(day - start, []);
    log.days.get(day - start)!.push(session);
  }
}

/** Reads the files behind all logs of charging sessions. */
export async function fillLogs(settings: unknown, source: Source, reader: Reader, setting: LogSetting): Promise<void> {
  const found: [SessionLog, Path][] = [];
  visitReferences(settings, [], (reference, path) => reference instanceof SessionLog && found.push([reference, path]));
  for (const [log, path] of found) {
    // The user wrote the entry that holds the log, and not the log's own key.
    await at(source, path.slice(0, -1), async () =>
      fill(log, await reader.table(source.locate(log.source.file), log.source), setting),
    );
  }
}
