import { InputError } from '../../errors.js';
import { parseCsv } from './csv.js';
import type { Sheet } from './cells.js';
import { checkLimit } from '../limits.js';
import { decode, readBytes, startsWith, type Warn } from './text.js';
import { unzip } from './zip.js';

/** The raw rows of a text file, of each sheet of a workbook, or of each CSV file in an archive. */
export async function readSheets(file: string, encoding: string | undefined, warn: Warn): Promise<Sheet[]> {
  const bytes = readBytes(file);
  if (startsWith(bytes, 'd0cf11e0')) {
    throw new InputError(`${file}: is an old .xls workbook, or has a password. Save it as a plain .xlsx or CSV file.`);
  }
  if (!startsWith(bytes, '504b0304')) return [await parseCsv(decode(bytes, file, encoding, warn), file)];

  const entries = unzip(bytes, file);
  if (entries.some(({ name }) => name === 'xl/workbook.xml')) {
    return (await import('./workbook.js')).workbookSheets(entries, file, warn);
  }
  const tables = entries.filter(({ name }) => /\.(csv|tsv)$/i.test(name) && !name.startsWith('__MACOSX'));
  if (tables.length === 0) {
    throw new InputError(`${file}: is neither an .xlsx workbook nor an archive of CSV files. Unpack or convert it.`);
  }
  const sheets: Sheet[] = [];
  let [rows, cells] = [0, 0];
  for (const { name, bytes } of tables) {
    const place = `${file}, ${name}`;
    const sheet = await parseCsv(decode(bytes, place, encoding, warn), place, name);
    for (let row = 0; row < sheet.rows.length; row++) cells += sheet.rows.width(row);
    checkLimit(file, 'rows', (rows += sheet.rows.length));
    checkLimit(file, 'cells', cells);
    sheets.push(sheet);
  }
  return sheets;
}
