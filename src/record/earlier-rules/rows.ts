import { join } from 'node:path';
import type { Market } from '../../clearing/session.js';
import { RunError } from '../../errors.js';
import type { Day } from '../../market/calendar.js';
import type { RunFolder } from '../folder.js';
import { lineAt, readBytes } from '../table-file.js';

/** A row of a table, by column. Each method throws where the cell cannot be what it asks for. */
export interface Row {
  readonly interval: number;
  text(column: number): string;
  /** NaN for an empty cell. */
  number(column: number): number;
  agent(column: number): number;
}

/** Where a day's rows start and end in each table, in bytes. */
export type Spans = Readonly<Record<string, readonly [from: number, to: number]>>;

/** Gives the function that reads one day's rows of a table. */
export async function rowReader(
  run: RunFolder,
  day: Day,
  market: Market,
  spans: Spans,
): Promise<(file: string) => Row[]> {
  const { default: Papa } = await import('papaparse');
  const intervals = new Map(day.times.map((time, i) => [time, i]));
  return (file) => {
    const path = join(run.path, file);
    const [from, to] = spans[file];
    const bytes = readBytes(path, from, to);
    if (bytes.length < to - from) throw new RunError(`${path} is cut short: it ends before ${day.date} does`);
    const { data } = Papa.parse<string[]>(bytes.toString(), { delimiter: ',', newline: '\n', skipEmptyLines: true });
    return data.map((cells, i) => {
      const refuse = (column: number, what: string): never => {
        const cell = JSON.stringify(cells[column]?.slice(0, 60) ?? '');
        throw new RunError(`${path} is damaged at or before line ${lineAt(path, from) + i}: ${cell} is not ${what}`);
      };
      return {
        interval: intervals.get(cells[0]) ?? refuse(0, `a time on ${day.date}`),
        text: (column) => cells[column] ?? refuse(column, 'a name'),
        number: (column) =>
          cells[column] === '' ? NaN : Number.isFinite(+cells[column]) ? +cells[column] : refuse(column, 'a number'),
        agent: (column) => market.indexOf.get(cells[column]) ?? refuse(column, 'an agent'),
      };
    });
  };
}
