import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readText } from '../../src/data/index.js';
import { limits } from '../../src/data/limits.js';
import { cells, folder, series, table, workbook, write, zip } from './support.js';

const clean = 'id,name,cost,on\n007,Köln €,1200.5,true\n12,"Coal, old",,false\n';
const fleet = [
  { id: '007', name: 'Köln €', cost: 1200.5, on: true },
  { id: 12, name: 'Coal, old', on: false },
];
const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows = (text) => Buffer.from(text.replace('€', '\x80'), 'latin1');

describe('a table', () => {
  it.each(
    Object.entries({
      'that is clean': clean,
      'with a byte-order mark and CRLF': `\ufeff${clean.replaceAll('\n', '\r\n')}`,
      'in UTF-16': utf16(`\ufeff${clean}`),
      'in unmarked big-endian UTF-16': utf16(clean).swap16(),
      'in Windows-1252': windows(clean),
      'with semicolons': 'id;name;cost;on\n007;Köln €;1.200,5;TRUE\n12;Coal, old;;FALSE\n;;;\n',
      'with tabs': 'id\tname\tcost\ton\n007\tKöln €\t1200.5\ttrue\n12\tCoal, old\t\tfalse',
      'with a declared separator': `sep=,\n${clean}`,
      'with spaces': 'id, name, cost, on\n007, Köln €, "1,200.5", true\n12, "Coal, old", , false\n',
      'with titles and notes': `Our fleet\nSource:,survey\n\nUnit,,Money,\n${clean}\nAs of May\n`,
      gzipped: gzipSync(clean),
      zipped: zip({ 'readme.txt': 'Hello', 'fleet.csv': clean }),
      'in a workbook': workbook({
        Notes: [['Hello']],
        Fleet: [Object.keys(fleet[0]), ['007', 'Köln €', 1200.5, 'TRUE'], [12, 'Coal, old', '', 'FALSE']],
      }),
    }),
  )('%s', async (_, content) => expect(await cells(content)).toEqual(fleet));

  it('counts lines as an editor does', async () => {
    const { rows } = await table('Title\n\na,b\n"x\ny",1\n\nz,2\n');
    expect(rows.map(({ line }) => line)).toEqual([4, 7]);
  });

  it('takes __proto__ as a header like any other', async () => {
    const [row] = await cells('__proto__,constructor\n1,2\n');
    expect(JSON.stringify(row)).toBe('{"__proto__":1,"constructor":2}');
    expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
  });

  it('loses a total, with a warning, but not a company called Total', async () => {
    const warnings = [];
    expect((await table('id,mw\na,1\nb,2\nTotal,3', {}, (message) => warnings.push(message))).rows).toHaveLength(2);
    expect(warnings).toEqual([expect.stringMatching(/line 4: left out/)]);
    expect(await cells('id,mw\na,1\nb,2\nTotal,5')).toHaveLength(3);
  });

  it('is read in the code page that is named', async () => {
    expect(await cells(Buffer.from('a,b\n\xa3\xf3d\x9f,1', 'latin1'), { encoding: 'windows-1250' })).toEqual([
      { a: 'Łódź', b: 1 },
    ]);
    await expect(table(clean, { encoding: 'klingon' })).rejects.toThrow(/"klingon" is not an encoding/);
  });

  it.each([
    ['', /is empty/],
    ['a,a\n1,2', /columns 1 and 2 are both headed "a"/],
    ['a,b\n1,2\n"x,3\n4,5', /line 3: a quoted cell is not closed/],
    ['<!DOCTYPE html><p>Sign in', /HTML/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old .xls/],
    [gzipSync(clean).subarray(0, 30), /gzip data is damaged/],
    [zip({ 'a.csv': clean }).subarray(0, 60), /damaged/],
  ])('is refused with a cause (%#)', (content, message) => expect(table(content)).rejects.toThrow(message));
});

describe('sheets', () => {
  // Day 45322 is 31 January 2024.
  const sheet = (hours, v) => [['time', 'v'], ...hours.map((hour) => [{ serial: 45322 + hour / 24 }, v])];

  it('that continue one another make one series', async () => {
    const read = await series(workbook({ A: sheet([22, 23], 1.234), B: sheet([24], 5) }));
    expect(read).toMatchObject({ start: '2024-01-31T22:00', step: 60, values: [1.234, 1.234, 5] });
  });

  it('may hold dates and times of day apart', async () => {
    const rows = [23, 24].map((hour) => [{ serial: 45322 }, { serial: hour / 24 }, hour]);
    const read = await series(workbook({ A: [['Date', 'Hour Ending', 'v'], ...rows] }));
    expect(read).toMatchObject({ start: '2024-01-31T22:00', values: [23, 24] });
  });

  it('that overlap need choosing', async () => {
    const book = workbook({ North: sheet([0, 1], 1), South: sheet([0, 1], 2) });
    await expect(series(book)).rejects.toThrow(/line 2 of "North" and line 2 of "South".*with sheet/);
    await expect(table(book)).rejects.toThrow(/Set sheet to one of "North", "South"/);
    await expect(series(book, { sheet: 'West' })).rejects.toThrow(/no sheet "West"/);
    expect((await series(book, { sheet: 'South' })).values).toEqual([2, 2]);
  });
});

describe('readText', () => {
  it('gives plain text', () => {
    expect([utf16('\ufeffa: €\r\n'), windows('a: €\r\n')].map((bytes) => readText(write(bytes)))).toEqual([
      'a: €\n',
      'a: €\n',
    ]);
  });

  it('names what is not a text file', () => {
    expect(() => readText(join(folder, 'absent'))).toThrow(/absent: there is no such file/);
    expect(() => readText(folder)).toThrow(/is a folder/);
    expect(() => readText(write('abcd\0'))).toThrow(/not a text file/);
  });
});

describe('limits', () => {
  it('on a file', () => {
    const path = write('');
    truncateSync(path, limits.bytes + 1);
    expect(() => readText(path)).toThrow(/limit of 200 MiB/);
  });

  it('on what gzip unpacks to', () => {
    const mebibyte = gzipSync(Buffer.alloc(2 ** 20, 'a'));
    expect(() => readText(write(Buffer.concat(Array(5000).fill(mebibyte))))).toThrow(/limit of 200 MiB/);
  });

  it('on what an archive unpacks to, whatever it claims', async () => {
    await expect(table(zip({ 'a.csv': '', 'b.csv': '', 'c.csv': '' }, limits.bytes))).rejects.toThrow(
      /limit of 400 MiB/,
    );
    await expect(table(zip({ 'a.csv': clean.repeat(1000) }, 10))).rejects.toThrow(/damaged/);
  });

  it('on the area of a sheet', async () => {
    const far = (xml) => xml.replace('r="A2"', 'r="XFD1048576"');
    await expect(table(workbook({ A: [['a'], [1]] }, far))).rejects.toThrow(/limit of 25000000 cells/);
    const long = (xml) => xml.replace('</row>', `</row>${'<row/>'.repeat(limits.rows)}`);
    await expect(table(workbook({ A: [['a']] }, long))).rejects.toThrow(/limit of 3000000 rows/);
  });

  it('on rows, columns and intervals', async () => {
    await expect(table('\n'.repeat(limits.rows + 1))).rejects.toThrow(/limit of 3000000 rows/);
    await expect(table('a,'.repeat(limits.columns + 1))).rejects.toThrow(/limit of 20000 columns/);
    const sparse = ['t,v', '2000-01-01 00:00,1', '2000-01-01 00:01,1', '2200-01-01 00:00,1'];
    await expect(series(sparse, { fillGaps: 'zero' })).rejects.toThrow(/limit of 10000000 intervals/);
  });
});
