import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { createReader } from '../../src/data/index.js';
import { scratch } from '../support/scratch.js';

export const folder = scratch;

let files = 0;

/** Writes bytes, text or a list of lines to a new file. */
export function write(content) {
  const path = join(folder, `${files++}.csv`);
  writeFileSync(path, Array.isArray(content) ? `${content.join('\n')}\n` : content);
  return path;
}

/** The column `v`, unless the settings name another. */
export async function series(content, settings = {}, zone = 'UTC') {
  const warnings = [];
  const reader = createReader((message) => warnings.push(message), { strict: true });
  const { start, stepMinutes, values } = await reader.series({ file: write(content), column: 'v', ...settings }, zone);
  return { start: new Date(start).toISOString().slice(0, 16), step: stepMinutes, values: [...values], warnings };
}

export const table = (content, options?, warn = (_: string): unknown => _) =>
  createReader(warn).table(write(content), options);

export const cells = async (content, options?) => (await table(content, options)).rows.map((row) => row.cells);

export const count = (length, from = 1) => Array.from({ length }, (_, i) => i + from);

/** A zip archive of named texts. `statedSize` overrides what it says that each unpacks to. */
export function zip(entries: Record<string, string | Buffer>, statedSize?) {
  const [bodies, listing] = [[], []];
  let at = 0;
  for (const [path, content] of Object.entries(entries)) {
    const [name, packed] = [Buffer.from(path), deflateRawSync(content)];
    const common = Buffer.alloc(26);
    common.writeUInt16LE(8, 4);
    common.writeUInt32LE(packed.length, 14);
    common.writeUInt32LE(statedSize ?? Buffer.byteLength(content), 18);
    common.writeUInt16LE(name.length, 22);
    const tail = Buffer.alloc(14);
    tail.writeUInt32LE(at, 10);
    bodies.push(Buffer.from('PK\x03\x04'), common, name, packed);
    listing.push(Buffer.from('PK\x01\x02\0\0'), common, tail, name);
    at += 30 + name.length + packed.length;
  }
  const end = Buffer.concat([Buffer.from('PK\x05\x06'), Buffer.alloc(18)]);
  end.writeUInt16LE(Object.keys(entries).length, 10);
  end.writeUInt32LE(at, 16);
  return Buffer.concat([...bodies, ...listing, end]);
}

function cellXml(cell, address) {
  if (cell.xml) return `<c r="${address}"${cell.type ? ` t="${cell.type}"` : ''}>${cell.xml}</c>`;
  if (typeof cell === 'string') return `<c r="${address}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  if (typeof cell === 'number') return `<c r="${address}"><v>${cell}</v></c>`;
  return `<c r="${address}" s="1"><v>${cell.serial}</v></c>`;
}

/** A workbook of sheets, each a list of rows. `{ serial }` is a date. `edit` may change each sheet's XML, and `more` joins the workbook's. */
export function workbook(sheets: Record<string, unknown[][]>, edit = (xml) => xml, more = '') {
  const each = (make) => Object.keys(sheets).map(make).join('');
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const rowXml = (row, r) =>
    `<row r="${r + 1}">${row.map((cell, c) => cellXml(cell, 'ABCDEFGH'[c] + (r + 1))).join('')}</row>`;
  return zip({
    'xl/workbook.xml': `<workbook xmlns:r="${type}">${more}<sheets>${each((name, i) => `<sheet name="${name}" r:id="s${i}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships><Relationship Id="y" Type="${type}/styles" Target="styles.xml"/>${each((_, i) => `<Relationship Id="s${i}" Type="${type}/worksheet" Target="worksheets/sheet${i}.xml"/>`)}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      Object.values(sheets).map((rows, i) => [
        `xl/worksheets/sheet${i}.xml`,
        edit(`<worksheet><sheetData>${rows.map(rowXml).join('')}</sheetData></worksheet>`),
      ]),
    ),
  });
}
