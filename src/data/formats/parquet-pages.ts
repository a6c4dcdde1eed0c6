// The library trusts every count in a page, so a damaged one can keep it busy for minutes or use up the memory.
// Each page is therefore checked before the library decodes it, and the decoding has a time limit.
import { createContext, Script } from 'node:vm';
import { brotliDecompressSync, crc32, gunzipSync } from 'node:zlib';
import {
  parquetSchema,
  type Compressors,
  type FileMetaData,
  type PageHeader,
  type ParquetParsers,
  type SchemaTree,
} from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { readVarInt } from 'hyparquet/src/thrift.js';

type Decoder = Parameters<typeof readPage>[2];
type Cursor = Parameters<typeof readVarInt>[0];

/** Yields the size of the work that comes next: bytes, with each value counted as eight. */
type Steps = Generator<number, void>;

function expectSound(holds: unknown): asserts holds {
  if (!holds) throw new Error('a page is damaged');
}

const cursorOn = (bytes: Uint8Array): Cursor => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** Writers fill up their last run, but not by more than this. */
const PADDING = 4096;

/** Holds runs of repeated or packed numbers to the count that they must add up to. */
function checkRuns(bytes: Uint8Array, width: number, count: number): void {
  const cursor = cursorOn(bytes);
  expectSound(width <= 32);
  for (let left = count; left > 0;) {
    const header = readVarInt(cursor);
    const [length, isPacked] = [header >>> 1, header % 2 !== 0];
    left -= isPacked ? 8 * length : length;
    cursor.offset += isPacked ? Math.max(1, length * width) : Math.ceil(width / 8);
    expectSound(left >= -PADDING);
  }
}

function countPresent(levels: Uint8Array, count: number): number {
  checkRuns(levels, 1, count);
  const present = new Uint8Array(count);
  readRleBitPackedHybrid(cursorOn(levels), 1, present, levels.length);
  return present.reduce((sum, level) => sum + level, 0);
}

/** A data page's bytes, unpacked and checked. */
function dataOf(packed: Uint8Array, header: PageHeader, { element, codec, compressors }: Decoder): Uint8Array {
  const second = header.type === 'DATA_PAGE_V2' ? header.data_page_header_v2! : undefined;
  const { num_values: count, encoding } = second ?? header.data_page_header!;
  const isOptional = element.repetition_type !== 'REQUIRED';
  const apart = second && isOptional ? second.definition_levels_byte_length : 0;
  const size = header.uncompressed_page_size - apart;
  const isPacked = second?.is_compressed !== false && size > 0;
  const page = isPacked ? decompressPage(packed.subarray(apart), size, codec, compressors) : packed.subarray(apart);
  const skipped = !second && isOptional ? 4 + cursorOn(page).view.getUint32(0, true) : 0;
  const present = isOptional ? countPresent(second ? packed : page.subarray(4), count) : count;
  expectSound(!second || (second.num_nulls === count - present && second.repetition_levels_byte_length === 0));
  const values = page.subarray(skipped);
  if (encoding === 'RLE' || element.type === 'BOOLEAN') {
    expectSound(element.type === 'BOOLEAN' && (encoding === 'RLE' || encoding === 'PLAIN'));
    if (encoding === 'RLE') checkRuns(values.subarray(4), 1, present);
  } else if (encoding.endsWith('DICTIONARY') && present > 0 && (second || values[0] > 0)) {
    checkRuns(values.subarray(1), values[0], present);
  }
  return page;
}

/** Decodes a column's pages in one group of rows, into `values` from `from` up to `to`. */
function* chunkSteps(cursor: Cursor, decoder: Decoder, values: unknown[], from: number, to: number, room: Room): Steps {
  let dictionary: Parameters<typeof readPage>[3];
  for (let row = from; row < to;) {
    const header = parquetHeader(cursor);
    const { uncompressed_page_size: size, compressed_page_size: length } = header;
    const isDictionary = header.type === 'DICTIONARY_PAGE';
    const data = header.type === 'DATA_PAGE' ? header.data_page_header : header.data_page_header_v2;
    const count = (isDictionary ? header.dictionary_page_header : data)?.num_values ?? NaN;
    expectSound([size, length, count].every((number) => Number.isInteger(number) && number >= 0));
    expectSound(count <= (isDictionary ? size : to - row) && cursor.offset + length <= cursor.view.byteLength);
    expectSound((room.bytes -= size) >= 0 && (dictionary || isDictionary || !data?.encoding.endsWith('DICTIONARY')));
    yield 1000 + size + 8 * count;

    const packed = new Uint8Array(cursor.view.buffer, cursor.view.byteOffset + cursor.offset, length);
    expectSound(header.crc === undefined || header.crc >>> 0 === crc32(packed));
    if (isDictionary) {
      // The library's LZ4 cannot unpack the empty dictionary of an empty column.
      const own = size > 0 ? decoder : { ...decoder, compressors: { [decoder.codec]: () => new Uint8Array() } };
      dictionary = convert(readPage(cursor, header, own, undefined, 0).data!, decoder);
      continue;
    }
    const page = dataOf(packed, header, decoder);
    const unpacked = { ...decoder, compressors: { [decoder.codec]: () => page } };
    const decoded = readPage(cursor, header, unpacked, dictionary, 0).data!;
    // An entry that the dictionary lacks would pass for an empty cell.
    for (let i = 0; i < count; i++) expectSound((values[row++] = decoded[i]) !== undefined);
  }
}

/** How much the pages may still unpack to. */
interface Room {
  bytes: number;
}

const BATCH = 1_000_000;
const call = new Script('work()');
const context = createContext();

/** Only a script's time limit can end a loop in this thread. It is a hundred times what sound pages need. */
function runSteps(steps: Steps): void {
  let next: IteratorResult<number, void> = { value: 0 };
  context.work = () => {
    let size = 0;
    do next = steps.next();
    while (!next.done && (size += next.value) < BATCH);
  };
  try {
    while (!next.done) call.runInContext(context, { timeout: Math.ceil(3000 + next.value / 1000) });
  } catch (error) {
    expectSound((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT');
    throw error;
  } finally {
    context.work = undefined;
  }
}

async function compressorsFor({ row_groups: groups }: FileMetaData): Promise<Compressors> {
  const isRare = groups.some(({ columns }) => columns.some((one) => /ZSTD|LZ4/.test(one.meta_data?.codec ?? '')));
  return {
    ...(isRare && (await import('hyparquet-compressors')).compressors),
    GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: size + 1 }),
    BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: size + 1 }),
  };
}

/** The columns that are neither nested nor lists. */
export const flatColumns = (metadata: FileMetaData): SchemaTree[] =>
  parquetSchema(metadata).children.filter(
    ({ element, children }) => children.length === 0 && element.repetition_type !== 'REPEATED',
  );

/** The values of each flat column, null where there is none. The caller has checked the number of rows. */
export async function decodeColumns(
  buffer: ArrayBuffer,
  metadata: FileMetaData,
  parsers: Partial<ParquetParsers>,
  mostBytes: number,
): Promise<unknown[][]> {
  const compressors = await compressorsFor(metadata);
  const [root, fields, room] = [parquetSchema(metadata), flatColumns(metadata), { bytes: mostBytes }];
  const columns = fields.map(() => new Array<unknown>(Number(metadata.num_rows)));

  function* steps(): Steps {
    let from = 0;
    for (const group of metadata.row_groups) {
      const to = from + Number(group.num_rows);
      if (!(to >= from && to <= Number(metadata.num_rows))) break;
      const chunks = new Map(group.columns.map(({ meta_data: chunk }) => [chunk?.path_in_schema.join('\0'), chunk]));
      for (const [c, field] of to > from ? fields.entries() : []) {
        const { element, path: pathInSchema } = field;
        const chunk = chunks.get(element.name);
        if (!chunk || chunk.type !== element.type) throw new Error(`column "${element.name}" is damaged`);
        const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
        const cursor = { view: new DataView(buffer, start, Number(chunk.total_compressed_size)), offset: 0 };
        const decoder = { ...chunk, pathInSchema, element, schemaPath: [root, field], compressors, utf8: true };
        yield* chunkSteps(
          cursor,
          { ...decoder, parsers: { ...DEFAULT_PARSERS, ...parsers } },
          columns[c],
          from,
          to,
          room,
        );
      }
      from = to;
    }
    if (from !== Number(metadata.num_rows)) throw new Error('its counts of rows differ');
  }

  runSteps(steps());
  return columns;
}
