import { posix } from 'node:path';
import readWorkbook from 'read-excel-file/node';
import { InputError, messageOf } from '../../errors.js';
import { listOf, quote, type Sheet } from './cells.js';
import { checkLimit, limits, occurrences } from '../limits.js';
import { arrayRows, type Cell } from './rows.js';
import type { Warn } from './text.js';
import { attribute, columnNumber, dateText, fillMerged, spellOut } from './workbook-cells.js';
import { storedZip, type ZipEntry } from './zip.js';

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

/** The XML of each sheet, in the workbook's order. */
function sheetTexts(book: string, texts: ReadonlyMap<string, string>): string[] {
  const links = texts.get('xl/_rels/workbook.xml.rels')?.match(/<(?:\w{1,20}:)?Relationship\s[^<>]*/g) ?? [];
  const targets = new Map(links.map((tag) => [attribute(tag, 'Id'), attribute(tag, 'Target') ?? '']));
  return (book.match(/<(?:\w{1,20}:)?sheet\s[^<>]*/g) ?? []).map(
    (tag) => texts.get(posix.resolve('/xl', targets.get(attribute(tag, 'id')) ?? '').slice(1)) ?? '',
  );
}

/** `unmended` takes the cells as the library gives them, which the first release did. */
export async function workbookSheets(
  entries: readonly ZipEntry[],
  file: string,
  warn: Warn,
  unmended: boolean,
): Promise<Sheet[]> {
  const parts = entries.filter(({ name }) => /\.(xml|rels)$/.test(name));
  checkExtent(parts, file);
  const texts = new Map(parts.map(({ name, bytes }) => [name, bytes.toString('latin1')]));
  const book = texts.get('xl/workbook.xml')!;
  const isSet = (name: string): boolean => /^(1|true)$/.test(attribute(book, name) ?? '');
  const [daysLater, calculated] = [!unmended && isSet('date1904') ? 1462 : 0, !isSet('fullCalcOnLoad')];
  const mended = parts.map(({ name, bytes }) => {
    const text = texts.get(name)!;
    // The calendar of 1904 is applied below, where a time of day can still be told from a date.
    const xml = text === book ? text.replace(/\sdate1904\s*=\s*["']\w*["']/, '') : spellOut(text, calculated);
    return { name, bytes: xml === text ? bytes : Buffer.from(xml, 'latin1') };
  });
  const cellOf = (value: unknown): Cell =>
    typeof value === 'number' ? value : value instanceof Date ? dateText(value, daysLater) : String(value ?? '');
  const sheets = await readWorkbook(storedZip(unmended ? parts : mended)).catch((error: unknown) => {
    throw new InputError(`${file}: cannot be read as a workbook (${messageOf(error)}). Save it again as .xlsx or CSV.`);
  });
  const sources = unmended ? [] : sheetTexts(book, texts);
  // A sheet that holds only a chart has no data.
  return sheets.map(({ sheet, data = [] }, i) => {
    const rows = data.map((row) => row.map(cellOf));
    const merged = fillMerged(rows, sources[i] ?? '', file);
    if (merged.length > 0) {
      warn(`${file}, sheet ${quote(sheet)}: each of the merged cells ${listOf(merged, 3)} was given the whole value.`);
    }
    return { name: sheet, rows: arrayRows(rows) };
  });
}
