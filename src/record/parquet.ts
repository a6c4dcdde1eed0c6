// A run's tables as Parquet. A file cannot be added to, so each table is a folder with a file for each day, which
// pandas, R and DuckDB read as one. A day is then written whole or not at all, and is never touched again.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { ColumnSource } from 'hyparquet-writer';
import { damageOf, RunError } from '../errors.js';
import type { Day } from '../market/calendar.js';
import { LIMITS } from '../scenario/limits.js';
import { cellsOf } from './audit/evidence/table.js';
import { writeWhole } from './disk.js';
import { parquetFile, parquetFolder } from './folder.js';
import type { ResultTable } from './tables.js';

type Layout = Pick<ResultTable, 'file' | 'header'>;
type Value = string | number | bigint | null;

/** A table's values by column. The first holds the times, in milliseconds since 1970. */
type Columns = Value[][];

const NUMBERS = new Set('price volume power amount strike premium value flow limit shadowPrice'.split(' '));

/** No row of a day's CSV text is shorter than its time and its commas. */
const MOST_ROWS = LIMITS.dayBytes / 32;

const namesOf = ({ header }: Layout): string[] => header.trimEnd().split(',');

/** From the same text as the CSV file has, so that the two formats cannot differ. */
function columnsOf(table: Layout, rows: string): Columns {
  const isNumber = namesOf(table).map((name) => NUMBERS.has(name));
  const columns: Columns = isNumber.map(() => []);
  let [time, instant] = ['', 0n];
  for (const line of rows.split('\n')) {
    if (line === '') continue;
    const cells = cellsOf(line);
    if (cells[0] !== time) [time, instant] = [cells[0], BigInt(Date.parse(cells[0]))];
    columns[0].push(instant);
    for (let c = 1; c < columns.length; c++)
      columns[c].push(!isNumber[c] ? cells[c] : cells[c] === '' ? null : Number(cells[c]));
  }
  return columns;
}

/** The entries of a table's folder that are of a date or later. */
function daysFrom(folder: string, { file }: Layout, date: string): string[] {
  const path = join(folder, parquetFolder(file));
  const names = readdirSync(path).filter((name) => /^\d{4}-\d\d-\d\d\.parquet/.test(name) && name >= date);
  return names.map((name) => join(path, name));
}

/** Gives the function that writes a table's day. Days from `date` on, which were left unfinished, are dropped. */
export async function parquetWriter(
  folder: string,
  tables: readonly Layout[],
  date: string,
): Promise<(table: Layout, date: string, rows: string) => void> {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  for (const table of tables) {
    mkdirSync(join(folder, parquetFolder(table.file)), { recursive: true });
    for (const path of daysFrom(folder, table, date)) rmSync(path, { recursive: true });
  }
  return (table, date, rows) => {
    const names = namesOf(table);
    const columnData = columnsOf(table, rows).map((data, c): ColumnSource => {
      if (NUMBERS.has(names[c])) return { name: names[c], data, type: 'DOUBLE' };
      return { name: names[c], data, type: c === 0 ? 'TIMESTAMP' : 'STRING', nullable: false, statistics: c === 0 };
    });
    const compressors = { GZIP: (bytes: Uint8Array) => gzipSync(bytes, { level: 1 }) };
    const packed = parquetWriteBuffer({ columnData, codec: 'GZIP', compressors, rowGroupSize: 250_000 });
    writeWhole(join(folder, parquetFile(table.file, date)), new Uint8Array(packed));
  };
}

async function readColumns(path: string, table: Layout): Promise<Columns> {
  if (!existsSync(path)) throw new RunError(`${path} is missing`);
  const { parquetMetadata } = await import('hyparquet');
  const { decodeColumns, flatColumns } = await import('../data/formats/parquet-pages.js');
  const names = namesOf(table);
  try {
    if (statSync(path).size > LIMITS.dayBytes) throw new Error('it is too large for one day');
    const file = new Uint8Array(readFileSync(path)).buffer;
    const metadata = parquetMetadata(file);
    const count = Number(metadata.num_rows);
    if (!(count >= 0 && count <= MOST_ROWS)) throw new Error('it has too many rows for one day');
    const found = flatColumns(metadata).map(({ element }) => element.name);
    if (found.join() !== names.join()) throw new Error(`its columns are not ${names.join()}`);
    const parsers = { timestampFromMilliseconds: (instant: bigint) => instant };
    return (await decodeColumns(file, metadata, parsers, LIMITS.dayBytes)) as Columns;
  } catch (error) {
    throw new RunError(`${path} is damaged: ${damageOf(error)}`);
  }
}

/** A row as the CSV file would have it. */
function cellsAt(columns: Columns, times: ReadonlyMap<Value, string>, row: number): string[] {
  return columns.map((column, c) => (c === 0 && times.get(column[row])) || String(column[row] ?? ''));
}

const timesOf = (day: Day): Map<Value, string> => new Map(day.times.map((time) => [BigInt(Date.parse(time)), time]));

export async function readParquetDay(folder: string, table: Layout, day: Day): Promise<string[][]> {
  const columns = await readColumns(join(folder, parquetFile(table.file, day.date)), table);
  const times = timesOf(day);
  return columns[0].map((_, row) => cellsAt(columns, times, row));
}

/** Checks that a table's day has the given rows of CSV text, and no others. */
export async function checkParquetDay(folder: string, table: Layout, day: Day, rows: string): Promise<void> {
  const path = join(folder, parquetFile(table.file, day.date));
  const [stored, expected] = [await readColumns(path, table), columnsOf(table, rows)];
  for (let row = 0; row < Math.max(stored[0].length, expected[0].length); row++) {
    if (stored.every((column, c) => Object.is(column[row], expected[c][row]))) continue;
    const [there, here] = [stored, expected].map((columns) =>
      JSON.stringify(row < columns[0].length ? cellsAt(columns, timesOf(day), row).join() : ''),
    );
    throw new RunError(`First difference at ${path} row ${row + 1}: it is ${there} there, but ${here} in the replay`);
  }
}

/** A reader of the whole folder would take any other file's rows as the run's. */
export function checkParquetFiles(folder: string, { file }: Layout, dates: readonly string[]): void {
  const path = join(folder, parquetFolder(file));
  const own = new Set(dates.map((date) => `${date}.parquet`));
  const other = readdirSync(path).find((name) => !own.has(name) && !name.startsWith('.'));
  if (other) throw new RunError(`${join(path, other)} is no day of the run`);
}
