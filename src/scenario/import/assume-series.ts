import { InputError } from '../../errors.js';
import { createCalendar, type Calendar, type Day } from '../../market/calendar.js';
import type { TimeSeries } from '../../market/file-source.js';
import { meanOver } from '../../world/given.js';
import type { Reader, Table } from '../files/index.js';
import { LIMITS } from '../limits.js';
import type { AssumeCase, Warn } from './assume-case.js';
import { Row, someOf } from './assume-table.js';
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
  readonly series: TimeSeries;
  /** Whether its stamps carry offsets. ASSUME's own do not. */
  readonly zoned: boolean;
}

const dateOf = (time: number): string => new Date(time).toISOString().slice(0, 10);

/** The series of a case: references to them for the scenario, and then the files behind those. */
export class AssumeSeries {
  readonly start: string;
  private readonly calendar: Calendar;
  private readonly tables = new Map<SeriesTable, { file: string; table: Table; asked: Set<string> }>();
  private readonly varying = new Map<SeriesTable, Map<string, Column>>();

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
  async value(
    name: SeriesTable,
    column: string,
    change = (value: number): number => value,
  ): Promise<Value | undefined> {
    const reference = { file: WRITTEN[name], column };
    if (this.varying.get(name)?.has(column)) return reference;
    const opened = await this.open(name);
    if (!opened?.table.columns.includes(column)) return undefined;
    const { file, table, asked } = opened;
    asked.add(column);
    const rows = table.rows.filter(({ cells }) => Object.hasOwn(cells, column));
    if (rows.length === 0) return change(0);
    if (table.rows.length === 1) return change(new Row(file, rows[0]).optional(column) ?? 0);
    const { series, timeZone } = await this.reader.explain({ file, column, fillGaps: 'zero' }, 'UTC');
    const values = series.values.map(change);
    if (values.every((value) => value === values[0])) return values[0];
    const columns = this.varying.get(name) ?? new Map<string, Column>();
    this.varying.set(name, columns.set(column, { series: { ...series, values }, zoned: timeZone === undefined }));
    return reference;
  }

  /** The days to run, and the files. These go on as far as all the data does, so that a run can be made longer. */
  finish(): { days: number; covered: number; files: Record<string, string> } {
    const { study, calendar, warn } = this;
    const wanted = Math.min(LIMITS.days, Math.ceil((study.end - Date.parse(this.start)) / DAY));
    const columns = [...this.varying].flatMap(([name, all]) =>
      [...all].map(([column, data]) => ({ name, column, data, values: [] as number[] })),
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
    const files = [...this.varying.keys()].map((name): [string, string] => {
      const own = columns.filter((one) => one.name === name).map(({ column, values }) => [column, values] as const);
      return [WRITTEN[name], seriesText(calendar.day(0).start, study.stepMinutes, new Map(own))];
    });
    return { days, covered, files: Object.fromEntries(files) };
  }

  private report(days: number): void {
    const { study, calendar, warn } = this;
    if (study.start % DAY !== 0 || study.end % DAY !== 0) {
      warn(`Runs last whole days, so this one goes from ${this.start} to the end of ${calendar.day(days - 1).date}.`);
    }
    const uneven = (index: number): boolean => calendar.day(index).count * study.stepMinutes !== 1440;
    if (this.varying.size > 0 && Array.from({ length: days }, (_, index) => index).some(uneven)) {
      warn(
        `The clocks of ${calendar.timeZone} change, and ASSUME's do not: a skipped hour is dropped, and a repeated one used twice. If the data keeps one offset all year, name a zone such as Etc/GMT-1 (UTC+1).`,
      );
    }
    for (const { file, table, asked } of this.tables.values()) {
      // The first column holds the times.
      const unused = Object.keys(table.rows[0]?.cells ?? {}).filter((column, c) => c > 0 && !asked.has(column));
      if (unused.length > 0) warn(`${file}: left out columns that no imported unit uses: ${someOf(unused)}.`);
    }
  }

  private meansOn(day: Day, { series, zoned }: Column): number[] {
    const step = this.study.stepMinutes * MINUTE;
    return day.times.map((time, i) => {
      const from = zoned ? day.start + i * step : Date.parse(`${time.slice(0, 19)}Z`);
      // Twelve digits keep the noise of averaging out of the file.
      return Number(meanOver(series, from, from + step).toPrecision(12));
    });
  }

  private async open(name: SeriesTable): Promise<{ file: string; table: Table; asked: Set<string> } | undefined> {
    const file = this.study.file(name);
    if (file && !this.tables.has(name)) {
      this.tables.set(name, { file, table: await this.reader.table(file, { decimal: 'point' }), asked: new Set() });
    }
    return this.tables.get(name);
  }
}
