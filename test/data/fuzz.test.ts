import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import Papa from 'papaparse';
import { expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { createReader, parseInstants } from '../../src/data/index.js';
import { cellsOf, indices, splitRows } from '../../src/data/tables/rows.js';
import { count, workbook, write, zip } from './support.js';

const { FUZZ_RUNS = 40, FUZZ_SEED = 7 } = process.env;
const runs = { seed: Number(FUZZ_SEED), numRuns: 25 * Number(FUZZ_RUNS) };
const fewRuns = { ...runs, numRuns: 4 * Number(FUZZ_RUNS) };

const samples = [
  'time,v\n2024-10-27 01:00,1.5\n2024-10-27 02:00,2\n2024-10-27 02:00,3\n2024-10-27 03:00,4\n',
  'Title\nDatum;Anfang;Ende;v\n31.03.2024;01:00;02:00;1.234,5\n31.03.2024;03:00;04:00;-\n31.03.2024;04:00;04:15;2\n',
  '"H","Date","Hour Ending","v"\n"D","11/03/2024","02",1\n"D","11/03/2024","02X",2\n"T","2 lines"\n',
  'Year,Month,Day,Period,v\n2020,3,29,23,1\n2020,3,29,24,2\n2020,3,30,1,3\n',
  'MTU (UTC+1),v\n01/02/2024 23:00 - 02/02/2024 00:00,1\n02/02/2024 00:00 - 02/02/2024 00:15,2\n',
  'Delivery Date,Delivery Hour,Delivery Interval,DSTFlag,Time Zone,v\n11/13/2024,2,4,N,CST,1\n11/13/2024,3,1,N,CST,2\n',
  'month,v\n2024-01,1\n2024-02,2\n2024-04,3\n',
  'date\tv\n2024-03-30T00:00+01:00\t1\n2024-03-31T00:00+01:00\t2\n2024-04-01T00:00+02:00\t2\n',
];
const token = fc.constantFrom(
  ...'0123459,;\t\n"-+:./ TZX#(e',
  '',
  '24',
  '1e308',
  ' PM',
  '__proto__',
  '\0',
  '\ud800',
  '€',
);
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), token), { maxLength: 4 });
const edited = (text, changes) =>
  changes.reduce((s, [at, cut, put]) => s.slice(0, at % s.length) + put + s.slice((at % s.length) + cut), text);
const damagedText = fc.tuple(fc.constantFrom(...samples), edits).map(([text, changes]) => edited(text, changes));

const settings = fc.record(
  {
    timeZone: fc.constantFrom('Europe/Berlin', 'America/New_York', 'Australia/Lord_Howe', 'Pacific/Apia'),
    stamp: fc.constantFrom('beginning', 'ending'),
    fillGaps: fc.constantFrom('previous', 'linear', 'zero'),
    unit: fc.constantFrom('kW', 'GWh'),
  },
  { requiredKeys: [] },
);

/** The result, or nothing after an error that names the file. Any other error fails the test. */
async function attempt(file, read) {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toContain(file);
    expect(error.message).not.toMatch(/NaN|line undefined/);
  }
}

async function readEveryWay(content, given = {}) {
  const [file, reader] = [write(content), createReader(() => {})];
  const table = await attempt(file, () => reader.table(file));
  // Parquet, which starts with a P, has no line for its header.
  for (const { line } of table?.rows ?? []) expect(line).toBeGreaterThan(content[0] === 0x50 ? 0 : 1);
  const read = await attempt(file, () => reader.numbers({ file, column: 'v', ...given }, 'UTC'));
  if (!read) return;
  expect(read.values.length > 0 && read.values.every(Number.isFinite)).toBe(true);
  if (read.timing) expect(read.timing.stepMinutes > 0 && Number.isInteger(read.timing.start)).toBe(true);
}

it('damaged text gives finite numbers or a clear error', () =>
  fc.assert(fc.asyncProperty(damagedText, settings, readEveryWay), runs));

it('so do any bytes', () =>
  fc.assert(
    fc.asyncProperty(fc.uint8Array({ maxLength: 60 }), (bytes) => readEveryWay(bytes)),
    runs,
  ));

const rows = [['time', 'v'], ...[0, 0.5].map((day) => [{ serial: 45322 + day }, day])];

it('so do damaged archives', () => {
  const archive = fc.constantFrom(gzipSync(samples[0]), zip({ 'a.csv': samples[0] }), workbook({ A: rows }));
  const property = fc.asyncProperty(archive, fc.nat(), fc.nat(255), (bytes, at, byte) =>
    readEveryWay(bytes.with(at % bytes.length, byte)),
  );
  return fc.assert(property, fewRuns);
});

it('so does damaged Parquet', () => {
  const columnData = [
    { name: 'time', data: count(40).map((hour) => new Date(hour * 3.6e6)), type: 'TIMESTAMP' as const },
    { name: 'v', data: count(40).map((hour) => (hour > 38 ? null : hour >> 4)), type: 'DOUBLE' as const },
  ];
  const files = (['UNCOMPRESSED', 'SNAPPY'] as const).map((codec) =>
    Buffer.from(parquetWriteBuffer({ columnData, codec })),
  );
  const property = fc.asyncProperty(fc.constantFrom(...files), fc.noBias(fc.nat()), fc.nat(255), (bytes, at, byte) =>
    readEveryWay(bytes.with(at % bytes.length, byte)),
  );
  return fc.assert(property, fewRuns);
});

it('so do damaged sheets', () =>
  fc.assert(
    fc.asyncProperty(edits, (changes) => readEveryWay(workbook({ A: rows }, (xml) => edited(xml, changes)))),
    fewRuns,
  ));

it('so do the times of a log', () => {
  const time = fc.constantFrom('2024-03-31T02:30:00+01:00', '1/2/24 1:00 PM', 'Oct 27, 2024 02:30', '20240131');
  const property = fc.asyncProperty(time, edits, async (text, changes) => {
    const options = { file: 'log.csv', column: 'at', timeZone: 'Europe/Berlin' };
    const instants = await attempt('log.csv', () => parseInstants([text, edited(text, changes)], options));
    if (instants) expect(instants.map(Number.isInteger)).toEqual([true, true]);
  });
  return fc.assert(property, runs);
});

it('splits unquoted text as papaparse does', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'a1 ,\n'), maxLength: 30 }), (start) => {
    const text = `${start}${start.endsWith(',') ? '' : 'z'}`;
    const split = splitRows(text, ',');
    expect(indices(split.length).map((row) => cellsOf(split, row))).toEqual(Papa.parse(text, { delimiter: ',' }).data);
  });
  fc.assert(property, runs);
});
