import { parquetMetadata, type FileMetaData, type SchemaElement } from 'hyparquet';
import { damageOf, InputError } from '../../errors.js';
import { checkLimit, limits } from '../limits.js';
import { tidy, type Grid } from '../tables/cells.js';
import type { Cell } from '../tables/rows.js';
import type { Warn } from '../tables/text.js';
import { decodeColumns, flatColumns } from './parquet-pages.js';

/** Times stay numbers until they are looked at, since a Date for each would take far more memory. */
const parsers = {
  timestampFromMilliseconds: (time: bigint) => Number(time),
  timestampFromMicroseconds: (time: bigint) => Number(time / 1000n),
  timestampFromNanoseconds: (time: bigint) => Number(time / 1_000_000n),
  dateFromDays: (days: number) => days * 86_400_000,
};

function writerOf({ type, converted_type: older, logical_type: logical }: SchemaElement): (value: unknown) => Cell {
  const timeText = (value: unknown): string => new Date(Number(value)).toJSON() ?? String(value);
  if (older === 'DATE') return (value) => timeText(value).slice(0, 10);
  const unit = logical?.type === 'TIME' ? logical.unit : /^TIME_(\w+)/.exec(older ?? '')?.[1];
  if (unit) {
    const perMillisecond = unit === 'NANOS' ? 1e6 : unit === 'MICROS' ? 1e3 : 1;
    return (value) => timeText(Number(value) / perMillisecond).slice(11, 19);
  }
  // A time that is not adjusted to UTC is a clock's reading.
  if (logical?.type === 'TIMESTAMP' ? !logical.isAdjustedToUTC : type === 'INT96') {
    return (value) => timeText(value).replace('Z', '');
  }
  if (logical?.type === 'TIMESTAMP' || older?.startsWith('TIMESTAMP')) return timeText;
  return (value) => (typeof value === 'number' ? value : String(value));
}

function checkSize(metadata: FileMetaData, file: string): number {
  const chunks = metadata.row_groups.flatMap(({ columns }) => columns.map((column) => column.meta_data));
  const sum = (numbers: (bigint | undefined)[]): number => numbers.reduce((all, one) => all + Math.abs(Number(one)), 0);
  const rows = sum(metadata.row_groups.map((group) => group.num_rows));
  checkLimit(file, 'rows', Math.max(rows, Number(metadata.num_rows)));
  checkLimit(file, 'columns', metadata.schema.length - 1);
  checkLimit(file, 'cells', Math.max(rows * (metadata.schema.length - 1), sum(chunks.map((one) => one?.num_values))));
  checkLimit(file, 'archiveBytes', sum(chunks.map((one) => one?.total_uncompressed_size)));
  return rows;
}

async function read(buffer: ArrayBuffer, file: string, warn: Warn): Promise<Grid> {
  const metadata = parquetMetadata(buffer);
  const length = checkSize(metadata, file);
  const fields = flatColumns(metadata).map(({ element }) => element);
  const columns = fields.map(({ name }) => tidy(name));
  for (const { name } of fields.filter(({ type }) => type === 'INT96')) {
    warn(`${file}: the times in "${name}" name no zone. If they are in UTC, as Spark's are, set timeZone to UTC.`);
  }
  const values = await decodeColumns(buffer, metadata, parsers, limits.archiveBytes);
  const writers = fields.map(writerOf);
  function cell(row: number, column: number): Cell {
    const value = values[column]?.[row];
    return value === undefined || value === null || Number.isNaN(value) ? '' : writers[column](value);
  }
  const rows = { length, width: () => columns.length, cell };
  return { file, columns, rows, line: (row) => row + 1, counts: 'row', sheets: [], titles: [], separator: ',' };
}

/** The columns that hold plain values. */
export async function parquetGrid(bytes: Buffer, file: string, warn: Warn): Promise<Grid> {
  try {
    return await read(new Uint8Array(bytes).buffer, file, warn);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${file}: cannot be read as Parquet (${damageOf(error)}). Download or write it again.`);
  }
}
