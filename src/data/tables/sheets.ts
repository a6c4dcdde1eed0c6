import { InputError } from '../../errors.js';
import { parseCsv } from './csv.js';
import type { Grid, Sheet } from './cells.js';
import { parseTree, type Tree } from '../formats/documents.js';
import { checkLimit } from '../limits.js';
import { decode, readBytes, startsWith, type Warn } from './text.js';
import { unzip, type ZipEntry } from './zip.js';

type Part = Sheet | Grid | Tree;

async function parse(
  bytes: Buffer,
  file: string,
  encoding: string | undefined,
  warn: Warn,
  name?: string,
): Promise<Part> {
  const text = decode(bytes, file, encoding, warn);
  return (await parseTree(text, file, name)) ?? parseCsv(text, file, name);
}

const isZip = (bytes: Buffer): boolean => startsWith(bytes, '504b0304');

/** An archive's files, and those of the archives in it. */
function unpacked(entries: readonly ZipEntry[], file: string): ZipEntry[] {
  let total = 0;
  return entries.flatMap((entry) => {
    const inner = /\.zip$/i.test(entry.name) && isZip(entry.bytes) ? unzip(entry.bytes, file) : [entry];
    for (const { bytes } of inner) checkLimit(file, 'archiveBytes', (total += bytes.length));
    return inner;
  });
}

async function readArchive(
  entries: readonly ZipEntry[],
  file: string,
  encoding: string | undefined,
  warn: Warn,
): Promise<Part[]> {
  const files = entries.filter(({ name }) => !name.startsWith('__MACOSX'));
  // XML and JSON beside CSV files only describe them.
  const tables = [/\.(csv|tsv)$/i, /\.(xml|json)$/i, /\.(xls|txt)$/i]
    .map((kind) => files.filter(({ name }) => kind.test(name)))
    .find((found) => found.length > 0);
  if (!tables || files.some(({ name }) => name === 'mimetype' || name === '[Content_Types].xml')) {
    throw new InputError(`${file}: is neither an .xlsx workbook nor an archive of data files. Unpack or convert it.`);
  }
  checkLimit(file, 'files', tables.length);
  const parts: Part[] = [];
  let [rows, cells, values] = [0, 0, 0];
  for (const { name, bytes } of tables) {
    const part = await parse(bytes, `${file}, ${name}`, encoding, warn, name);
    if ('root' in part) checkLimit(file, 'values', (values += part.size));
    else {
      for (let row = 0; row < part.rows.length; row++) cells += part.rows.width(row);
      checkLimit(file, 'rows', (rows += part.rows.length));
      checkLimit(file, 'cells', cells);
    }
    parts.push(part);
  }
  return parts;
}

/** The raw contents of a file, of each sheet of a workbook, or of each file in an archive, and their size unpacked. */
export async function readSheets(
  file: string,
  encoding: string | undefined,
  warn: Warn,
  unmended = false,
): Promise<{ parts: Part[]; bytes: number }> {
  const bytes = readBytes(file);
  if (startsWith(bytes, 'd0cf11e0')) {
    throw new InputError(`${file}: is an old .xls workbook, or has a password. Save it as a plain .xlsx or CSV file.`);
  }
  if (startsWith(bytes, '50415231') && bytes.includes(0)) {
    const { parquetGrid } = await import('../formats/parquet.js');
    return { parts: [await parquetGrid(bytes, file, warn)], bytes: bytes.length };
  }
  if (!isZip(bytes)) return { parts: [await parse(bytes, file, encoding, warn)], bytes: bytes.length };

  const entries = unpacked(unzip(bytes, file), file);
  const parts = entries.some(({ name }) => name === 'xl/workbook.xml')
    ? await (await import('./workbook.js')).workbookSheets(entries, file, warn, unmended)
    : await readArchive(entries, file, encoding, warn);
  return { parts, bytes: entries.reduce((sum, entry) => sum + entry.bytes.length, 0) };
}
