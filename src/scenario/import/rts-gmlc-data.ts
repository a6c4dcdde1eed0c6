import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import type { TimeSeries } from '../../data/source.js';
import { meanOver } from '../../world/given.js';
import { createReader, type Reader, type TableCell } from '../../data/index.js';
import { tidy } from '../../data/tables/cells.js';
import { seriesText } from './imported.js';

const HOUR = 3_600_000;

/** A row of one of RTS-GMLC's tables. */
export interface Row {
  readonly place: string;
  text(column: string): string;
  number(column: string): number;
  /** Undefined for an empty cell or NA. */
  optional(column: string): number | undefined;
}

interface Column {
  readonly file: string;
  readonly column: string;
}

export type SeriesReference = Column | { readonly forecast: Column; readonly actual: Column };

/** The published pointers do not spell the files' names in the files' own case. */
function findPath(folder: string, path: string): string | undefined {
  let found: string | undefined = folder;
  for (const part of path.split(/[\\/]/)) {
    if (!found || !statSync(found).isDirectory()) return undefined;
    const name: string | undefined = existsSync(join(found, part))
      ? part
      : readdirSync(found).find((one) => one.toLowerCase() === part.toLowerCase());
    found = name === undefined ? undefined : join(found, name);
  }
  return found;
}

/** RTS-GMLC's tables, and the hourly series that a scenario takes from it. */
export class RtsData {
  private readonly folder: string;
  private readonly reader: Reader;
  private pointers?: Row[];
  private span?: { start: number; hours: number };
  private readonly forecasts = new Map<string, number[]>();
  private readonly actuals = new Map<string, number[]>();
  private readonly warned = new Set<string>();

  constructor(
    path: string,
    private readonly warn: (message: string) => void,
  ) {
    const folder = ['RTS_Data/SourceData', 'SourceData', '.']
      .map((part) => join(path, part))
      .find((one) => existsSync(join(one, 'gen.csv')));
    if (!folder)
      throw new InputError(`${path} has no RTS_Data/SourceData/gen.csv. Name the folder of a copy of RTS-GMLC`);
    this.folder = folder;
    this.reader = createReader(warn);
  }

  /** The first day, and the number of days with data. */
  get period(): { start: string; days: number } {
    if (!this.span) throw new InputError(`${join(this.folder, 'timeseries_pointers.csv')} names no day-ahead series`);
    return { start: new Date(this.span.start).toISOString().slice(0, 10), days: Math.floor(this.span.hours / 24) };
  }

  async table(name: string): Promise<Row[]> {
    const file = join(this.folder, name);
    const { columns, rows } = await this.reader.table(file);
    const headers = new Map(columns.map((header) => [header.toLowerCase(), header]));
    return rows.map(({ line, cells }) => {
      const cell = (column: string): TableCell | undefined => cells[headers.get(column.toLowerCase()) ?? column];
      const place = `${file} line ${line}`;
      const text = (column: string): string => {
        if (!headers.has(column.toLowerCase())) throw new InputError(`${file} has no column "${column}"`);
        return tidy(String(cell(column) ?? ''));
      };
      const number = (column: string): number => {
        const value = cell(column);
        if (typeof value !== 'number')
          throw new InputError(`${place}: "${column}" must be a number, not "${text(column)}"`);
        return value;
      };
      return {
        place,
        text,
        number,
        optional: (column) => ((cell(column) ?? 'NA') === 'NA' ? undefined : number(column)),
      };
    });
  }

  /** A scenario's reference to an object's day-ahead series, or undefined if it has none. */
  async forecast(object: string, parameter: string, name = object): Promise<Column | undefined> {
    const forecast = await this.read('DAY_AHEAD', object, parameter);
    if (!forecast) return undefined;
    this.span ??= { start: forecast.start, hours: (forecast.values.length * forecast.stepMinutes) / 60 };
    const expected = this.hourly(forecast);
    if (expected.some(Number.isNaN))
      throw new InputError(`The day-ahead ${parameter} of ${object} covers fewer days than the other series`);
    this.forecasts.set(name, expected);
    return { file: 'day-ahead.csv', column: name };
  }

  /** The same, with the actual values where there are any. */
  async series(object: string, parameter: string, name = object): Promise<SeriesReference | undefined> {
    const dayAhead = await this.forecast(object, parameter, name);
    if (!dayAhead) return undefined;
    const expected = this.forecasts.get(name)!;
    const actual = await this.read('REAL_TIME', object, parameter);
    if (!actual) return dayAhead;
    const happened = this.hourly(actual);
    if (happened.some(Number.isNaN))
      this.warn(
        `The real-time ${parameter} of ${object} covers only part of the days; the forecast stands in for the rest.`,
      );
    this.actuals.set(
      name,
      happened.map((value, i) => (Number.isNaN(value) ? expected[i] : value)),
    );
    return { forecast: dayAhead, actual: { file: 'real-time.csv', column: name } };
  }

  /** The files behind the references given out so far. */
  files(): Record<string, string> {
    const all = Object.entries({ 'day-ahead.csv': this.forecasts, 'real-time.csv': this.actuals });
    return Object.fromEntries(
      all
        .filter(([, columns]) => columns.size > 0)
        .map(([file, columns]) => [file, seriesText(this.span!.start, 60, columns)]),
    );
  }

  private hourly(series: TimeSeries): number[] {
    const { start, hours } = this.span!;
    // Twelve digits keep the noise of averaging out of the file.
    return Array.from({ length: hours }, (_, i) =>
      Number(meanOver(series, start + i * HOUR, start + (i + 1) * HOUR).toPrecision(12)),
    );
  }

  private async read(simulation: string, object: string, parameter: string): Promise<TimeSeries | undefined> {
    this.pointers ??= await this.table('timeseries_pointers.csv');
    const pointer = this.pointers.find(
      (row) =>
        row.text('Simulation') === simulation && row.text('Object') === object && row.text('Parameter') === parameter,
    );
    if (!pointer) return undefined;
    const written = pointer.text('Data File');
    const file = findPath(this.folder, written);
    if (file) return this.reader.series({ file, column: object }, 'UTC');
    if (simulation === 'DAY_AHEAD') throw new InputError(`${pointer.place}: ${written} is missing`);
    if (!this.warned.has(written)) this.warn(`${written} is missing, so the forecast stands in for the actual values.`);
    this.warned.add(written);
    return undefined;
  }
}
