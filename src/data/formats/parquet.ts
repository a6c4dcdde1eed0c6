import { parquetMetadata, parquetRead, parquetSchema, type FileMetaData, type SchemaElement } from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { InputError, messageOf } from '../../errors.js';
import { checkLimit, limits } from '../limits.js';
import type { Grid } from '../tables/cells.js';
import type { Cell } from '../tables/rows.js';
import type { Warn } from '../tables/text.js';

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
  if (rows !== Number(metadata.num_rows)) throw new Error('its counts of rows differ');
  return rows;
}

/** The library trusts each page's own sizes, and a damaged one can keep it busy for ever. */
function checkPages(buffer: ArrayBuffer, metadata: FileMetaData, columns: ReadonlySet<string>, file: string): void {
  let bytes = 0;
  for (const group of metadata.row_groups) {
    for (const { meta_data: chunk } of group.columns) {
      if (!chunk || !columns.has(chunk.path_in_schema[0])) continue;
      const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
      const reader = { view: new DataView(buffer, start, Number(chunk.total_compressed_size)), offset: 0 };
      let values = 0;
      while (values < Number(group.num_rows)) {
        const page = deserializeTCompactProtocol(reader);
        const data = page.field_5 ?? page.field_8;
        const [unpacked, packed, count] = [page.field_2, page.field_3, (data ?? page.field_7)?.field_1];
        const isSound = [unpacked, packed, count].every((size) => Number.isInteger(size) && size >= 0);
        if (!isSound || count > (data ? Number(group.num_rows) : limits.rows)) throw new Error('a page is damaged');
        checkLimit(file, 'archiveBytes', (bytes += unpacked));
        reader.offset += packed;
        if (data) values += count;
      }
    }
  }
}

async function read(buffer: ArrayBuffer, file: string, warn: Warn): Promise<Grid> {
  const metadata = parquetMetadata(buffer);
  const length = checkSize(metadata, file);
  const fields = parquetSchema(metadata).children.flatMap(({ element, children }) => (children.length ? [] : element));
  const columns = fields.map(({ name }) => name);
  checkPages(buffer, metadata, new Set(columns), file);
  for (const { name } of fields.filter(({ type }) => type === 'INT96')) {
    warn(`${file}: the times in "${name}" name no zone. If they are in UTC, as Spark's are, set timeZone to UTC.`);
  }
  const plain = metadata.row_groups.every((group) =>
    group.columns.every((column) => ['SNAPPY', 'UNCOMPRESSED'].includes(column.meta_data?.codec ?? '')),
  );
  const data = new Map(columns.map((name) => [name, new Array<unknown>(length)]));
  await parquetRead({
    file: buffer,
    metadata,
    columns,
    parsers,
    compressors: plain ? undefined : (await import('hyparquet-compressors')).compressors,
    onChunk({ columnName, columnData, rowStart }) {
      const values = data.get(columnName)!;
      for (let i = 0; i < columnData.length && rowStart + i < length; i++) values[rowStart + i] = columnData[i];
    },
  });
  const [values, writers] = [columns.map((name) => data.get(name)!), fields.map(writerOf)];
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
    throw new InputError(`${file}: cannot be read as Parquet (${messageOf(error)}). Download or write it again.`);
  }
}
