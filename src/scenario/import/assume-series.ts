import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { createCalendar, type Calendar, type Day } from '../../market/calendar.js';
import type { TimeSeries } from '../../data/source.js';
import { meanOver } from '../../world/given.js';
import type { Reader, Table } from '../../data/index.js';
import { tidy } from '../../data/tables/cells.js';
import { LIMITS } from '../limits.js';
import type { AssumeCase, Warn } from './assume-case.js';
import { Row, someOf, textIn } from './assume-table.js';
import { seriesText } from './imported.js';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

const WRITTEN = {
  availability_df: 'availability.csv',
  demand_df: 'demand.csv',
  exchanges_df: 'exchanges.csv',
  fuel_prices_df: 'fuel-prices.csv',
};

type SeriesTable = keyof typeof WRITTEN;

export type Value = number | { readonly file: string; readonly column: string };

interface Column {
  /** With 0 for an empty cell. */
  readonly series: TimeSeries;
  /** 1 where there is a value, and 0 where there is none. */
  readonly known: TimeSeries;
  /** Whether its stamps carry offsets. ASSUME's own do not. */
  readonly zoned: boolean;
}

interface Opened {
  readonly file: string;
  readonly table: Table;
  /** The columns that some unit uses. */
  readonly asked: Map<string, Column | number>;
}

/** Takes a value, and the greatest of its column. */
type Change = (value: number, peak: number) => number;

const peakOf = (values: Float64Array): number => values.reduce((peak, value) => (value > peak ? value : peak), 0);

const dateOf = (time: number): string => new Date(time).toISOString().slice(0, 10);

/** The series of a case: references to them for the scenario, and then the files behind those. */
export class AssumeSeries {
  readonly start: string;
  private readonly calendar: Calendar;
  private readonly tables = new Map<SeriesTable, Opened>();

  constructor(
    private readonly study: AssumeCase,
    timeZone: string,
    private readonly reader: Reader,
    private readonly warn: Warn,
  ) {
    this.start = dateOf(study.start);
    this.calendar = createCalendar(this.start, LIMITS.days, study.stepMinutes, timeZone);
  }

  /** A number where the column is constant, and undefined where there is none. `change` is applied to every value. */
  async value(name: SeriesTable, header: string, change: Change = (value) => value): Promise<Value | undefined> {
    const [opened, column] = [await this.open(name), tidy(header)];
    if (!opened?.table.columns.includes(column)) return undefined;
    if (!opened.asked.has(column)) opened.asked.set(column, await this.read(opened, column, change));
    const found = opened.asked.get(column)!;
    return typeof found === 'number' ? found : { file: WRITTEN[name], column };
  }

  /** The greatest that a value ever is. */
  peak(value: Value): number {
    if (typeof value === 'number') return value;
    const [, opened] = [...this.tables].find(([name]) => WRITTEN[name] === value.file)!;
    return peakOf((opened.asked.get(value.column) as Column).series.values);
  }

  /** The days to run, and the files. These go on as far as all the data does, so that a run can be made longer. */
  finish(): { days: number; covered: number; files: Record<string, string> } {
    const { study, calendar, warn } = this;
    const wanted = Math.min(LIMITS.days, Math.ceil((study.end - Date.parse(this.start)) / DAY));
    const columns = [...this.tables].flatMap(([name, { asked }]) =>
      [...asked].flatMap(([column, data]) =>
        typeof data === 'number' ? [] : [{ name, column, data, values: [] as number[] }],
      ),
    );
    let covered = 0;
    for (; covered < (columns.length > 0 ? LIMITS.days : wanted); covered++) {
      const means = columns.map(({ data }) => this.meansOn(calendar.day(covered), data));
      const short = columns.find((_, c) => means[c].some(Number.isNaN));
      if (short) {
        const fault = `${this.tables.get(short.name)!.file} does not cover all of ${calendar.day(covered).date}`;
        if (covered === 0)
          throw new InputError(`${fault}, the case's first day. Change start_date, or extend the data`);
        if (covered < wanted) warn(`${fault}, so the run ends before that day.`);
        break;
      }
      columns.forEach(({ values }, c) => values.push(...means[c]));
    }
    const days = Math.min(wanted, covered);
    this.report(days);
    const files = [...new Set(columns.map(({ name }) => name))].map((name): [string, string] => {
      const own = columns.filter((one) => one.name === name).map(({ column, values }) => [column, values] as const);
      return [WRITTEN[name], seriesText(calendar.day(0).start, study.stepMinutes, new Map(own))];
    });
    return { days, covered, files: Object.fromEntries(files) };
  }

  private async read({ file, table }: Opened, column: string, change: Change): Promise<Column | number> {
    const filled = table.rows.map(({ cells }) => textIn(cells, column) !== undefined);
    if (filled.length === 0) throw new InputError(`${file} has a header but no data. Add rows, or remove the file`);
    if (!filled.includes(true)) {
      this.warn(`${file}, column "${column}": is empty, and was taken as 0.`);
      return 0;
    }
    if (filled.length === 1) {
      const only = new Row(file, table, 0).number(column);
      return change(only, only);
    }
    const { series, timeZone } = await this.reader.explain({ file, column, keepGaps: true }, 'UTC');
    // The reader ends a series at its first and last value.
    const [before, after] = [filled.indexOf(true), filled.length - 1 - filled.lastIndexOf(true)];
    const padded = new Float64Array(before + series.values.length + after).fill(NaN);
    padded.set(series.values, before);
    const peak = peakOf(padded);
    const values = padded.map((value) => (Number.isNaN(value) ? 0 : change(value, peak)));
    const known = padded.map((value) => (Number.isNaN(value) ? 0 : 1));
    const empty = known.length - known.reduce((count, one) => count + one);
    if (empty > 0) {
      this.warn(`${file}, column "${column}": passed over ${empty} missing values. A step that has no value is 0.`);
    }
    if (values.every((value) => value === values[0])) return values[0];
    const timing = { start: series.start - before * series.stepMinutes * MINUTE, stepMinutes: series.stepMinutes };
    return { series: { ...timing, values }, known: { ...timing, values: known }, zoned: timeZone === undefined };
  }

  private report(days: number): void {
    const { study, calendar, warn } = this;
    if (study.start % DAY !== 0 || study.end % DAY !== 0) {
      warn(`Runs last whole days, so this one goes from ${this.start} to the end of ${calendar.day(days - 1).date}.`);
    }
    const uneven = (index: number): boolean => calendar.day(index).count * study.stepMinutes !== 1440;
    if (Array.from({ length: days }, (_, index) => index).some(uneven)) {
      warn(
        `The clocks of ${calendar.timeZone} change, and ASSUME's do not: a skipped hour is dropped, and a repeated one used twice. If the data keeps one offset all year, name a zone such as Etc/GMT-1 (UTC+1).`,
      );
    }
    for (const { file, table, asked } of this.tables.values()) {
      const hasNumbers = (column: string): boolean => table.rows.some(({ cells }) => typeof cells[column] === 'number');
      const unused = table.columns.filter((column) => !asked.has(column) && hasNumbers(column));
      if (unused.length > 0) warn(`${basename(file)}: Left out columns that no imported unit uses: ${someOf(unused)}.`);
    }
  }

  private meansOn(day: Day, { series, known, zoned }: Column): number[] {
    const step = this.study.stepMinutes * MINUTE;
    return day.times.map((time, i) => {
      const from = zoned ? day.start + i * step : Date.parse(`${time.slice(0, 19)}Z`);
      const share = meanOver(known, from, from + step) || 1;
      // Twelve digits keep the noise of averaging out of the file.
      return Number((meanOver(series, from, from + step) / share).toPrecision(12));
    });
  }

  private async open(name: SeriesTable): Promise<Opened | undefined> {
    const file = this.study.file(name);
    if (file && !this.tables.has(name)) {
      this.tables.set(name, { file, table: await this.reader.table(file), asked: new Map() });
    }
    return this.tables.get(name);
  }
}
