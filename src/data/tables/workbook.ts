import readWorkbook from 'read-excel-file/node';
import { InputError, messageOf } from '../../errors.js';
import type { Sheet } from './cells.js';
import { checkLimit, limits, occurrences } from '../limits.js';
import { arrayRows, type Cell } from './rows.js';
import { storedZip, type ZipEntry } from './zip.js';

const columnNumber = (letters: string): number =>
  [...letters].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);

/** The library fills in every cell up to the furthest, so one stray cell in a tiny file could exhaust memory. */
function checkExtent(entries: readonly ZipEntry[], file: string): void {
  let cells = 0;
  for (const { bytes } of entries) {
    if (!bytes.includes('sheetData')) continue;
    const xml = bytes.toString('latin1');
    // Rows and cells need not have addresses.
    let [rows, widest] = [occurrences(xml, '<row', limits.rows), 'A'];
    checkLimit(file, 'cells', xml.length > limits.cells ? occurrences(xml, '<c', limits.cells) : 0);
    for (const [, letters, row] of xml.matchAll(/(?:\s|(?<!xmlns):)r\s*=\s*["']([A-Z]{0,9})([^"']{0,20})/g)) {
      rows = Math.max(rows, Number(row));
      if (letters.length > widest.length || (letters.length === widest.length && letters > widest)) widest = letters;
    }
    if (Number.isNaN(rows)) throw new InputError(`${file}: has a cell with a broken address. Save it again.`);
    checkLimit(file, 'rows', rows);
    checkLimit(file, 'cells', (cells += rows * columnNumber(widest)));
  }
}

/** Day 0 of a spreadsheet's calendar: a time with no date is a fraction of a day after it. */
const DAY_ZERO = Date.UTC(1899, 11, 30);

/** A spreadsheet's dates are clock readings with no zone, and carry rounding errors below a second. */
function dateText(date: Date): string {
  const time = Math.round(date.getTime() / 1000) * 1000;
  if (Number.isNaN(time)) return '#DATE!';
  const [day, clock] = new Date(time).toISOString().slice(0, -5).split('T');
  if (time === DAY_ZERO + 86_400_000) return '24:00';
  return time < DAY_ZERO + 86_400_000 ? clock : `${day} ${clock}`;
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'number') return value;
  return value instanceof Date ? dateText(value) : String(value ?? '');
}

export async function workbookSheets(entries: readonly ZipEntry[], file: string): Promise<Sheet[]> {
  const parts = entries.filter(({ name }) => /\.(xml|rels)$/.test(name));
  checkExtent(parts, file);
  try {
    const sheets = await readWorkbook(storedZip(parts));
    return sheets.map(({ sheet, data }) => ({ name: sheet, rows: arrayRows(data.map((row) => row.map(cellOf))) }));
  } catch (error) {
    throw new InputError(`${file}: cannot be read as a workbook (${messageOf(error)}). Save it again as .xlsx or CSV.`);
  }
}
