import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { createReader } from '../../src/data/index.js';
import { limits } from '../../src/data/limits.js';
import { InputError } from '../../src/errors.js';
import { fork, replay, run } from '../../src/index.js';
import { folderWith, fresh, readCsv } from '../support/runs.js';
import { cells, count, series, write, zip } from './support.js';

const times = ['2024-01-31T00:00Z', '2024-01-31T01:00Z', '2024-01-31T02:00Z'];
const seconds = times.map((time) => Date.parse(time) / 1000);
const each = (make) => times.map((time, i) => make(time, i + 1, i));
const whole = { start: '2024-01-31T00:00', step: 60, values: [1, 2, 3], warnings: [] };

const shapes = {
  records: {
    request: { start: '2020-01-01T00:00Z', v: 1 },
    data: each((time, v) => ({ time, v: String(v) })).reverse(),
  },
  'nested records': { data: each((from, v) => ({ from, reading: { v, forecast: 9 } })) },
  'lists side by side': { units: { v: 'MW' }, hourly: { unix_seconds: seconds, v: [1, 2, 3] } },
  'named lists': {
    time: times,
    kinds: [
      { name: 'w', data: [7, 8, 9] },
      { name: 'v', data: [1, 2, 3] },
    ],
  },
  pairs: { created: 1700000000000, v: each((_, v, i) => [seconds[i] * 1000, v]) },
  'times as keys': { v: Object.fromEntries(each((_, v, i) => [seconds[i] * 1000, v])) },
  'records by time': Object.fromEntries(each((time, v) => [time, { v }])),
  'rows by number': { time: { ...times }, v: { ...[1, 2, 3] } },
  'names and rows': { columns: ['w', 'v'], index: times, data: each((_, v) => [0, v]) },
  'a start and a step': { start: times[0], resolution: 'PT1H', v: [1, 2, 3] },
  'a day and its hours': { date: '2024-01-31', hours: each((_, v) => ({ hourEnding: v, v })) },
};

const market = (curve, points, kind = 'B16', day = 30) =>
  `<TimeSeries><curveType>${curve}</curveType><Type><psrType>${kind}</psrType></Type><Period><timeInterval><start>2024-01-${day}T20:00Z</start><end>2024-01-${day + 1}T00:00Z</end></timeInterval><resolution>PT60M</resolution>${Object.entries(
    points,
  )
    .map(([at, v]) => `<Point><position>${at}</position><v>${v}</v></Point>`)
    .join('')}</Period></TimeSeries>`;
const xml = (...parts) =>
  `<?xml version="1.0"?>\n<Doc xmlns="urn:x"><createdDateTime>2025-01-01T00:00Z</createdDateTime>${parts.join('')}</Doc>`;

const parquet = (options = {}) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: [
        { name: 'at', data: times.map((time) => new Date(time)), type: 'TIMESTAMP' },
        { name: 'v', data: [1, 2, 3], type: 'DOUBLE' },
      ],
      ...options,
    }),
  );

describe('JSON', () => {
  it.each(Object.entries(shapes))('as %s', async (_, value) =>
    expect(await series(JSON.stringify(value))).toEqual(whole),
  );

  it('as lines', async () => expect(await series(each((time, v) => JSON.stringify({ time, v })))).toEqual(whole));

  it('as editors, chats and Python write it', async () => {
    const records = each((time, v) => `{ "time": "${time}", "v": ${v}, "w": NaN, "note": "//NaN,]", }`);
    expect(await series(['```json', '// by hand', '[', ...records.map((one) => `${one},`), ']', '```'])).toEqual(whole);
    expect(await series(records.join('\n \n'), { where: { note: '//NaN,]' } })).toEqual(whole);
    await expect(series(records, { column: 'w' })).rejects.toThrow(/"w"/);
  });

  it('with the key in two places needs choosing', async () => {
    const text = JSON.stringify(each((time, v) => ({ time, wind: { v }, sun: { v: 0 } })));
    await expect(series(text)).rejects.toThrow(/record 1 of "wind" and record 1 of "sun".*sheet/);
    expect(await series(text, { column: 'wind.v' })).toEqual(whole);
    expect(await series(text, { sheet: 'wind' })).toEqual(whole);
  });

  it('names its faults', async () => {
    await expect(series(JSON.stringify(shapes['named lists']), { column: 'x' })).rejects.toThrow(/"w", "v"/);
    await expect(series(JSON.stringify(shapes.records).slice(0, -9))).rejects.toThrow(/not valid JSON/);
    await expect(series(JSON.stringify({ time: times, v: [1, null, 3] }))).rejects.toThrow(/fillGaps/);
  });
});

describe('XML', () => {
  it('holds a value up to the next position only in a curve of type A03', async () => {
    const points = { 1: 5, 3: 7 };
    const text = xml(market('A03', { 1: 0 }, 'B19'), market('A03', points));
    expect(await series(text, { where: { psrType: 'B16' } })).toMatchObject({
      start: '2024-01-30T20:00',
      values: [5, 5, 7, 7],
    });
    expect((await series(text, { where: { psrType: 'B19' } })).values).toEqual([0, 0, 0, 0]);
    await expect(series(text)).rejects.toThrow(/where: column "psrType"/);
    await expect(series(xml(market('A01', points)))).rejects.toThrow(/60 minutes from 2024-01-30 21:00/);
    await expect(series(xml(market('A03', { 1: 5, 5: 7 })))).rejects.toThrow(/position/);
  });

  it.each([
    (time, v) => `<a:row><a:time>${time}</a:time><a:v><![CDATA[${v}]]></a:v></a:row>`,
    (time, v) => `<row time="${time}" v="${v}"/>`,
    (time, v) => `<v time="${time}" unit="MW">${v}</v>`,
  ])('has records as elements or attributes (%#)', async (make) => {
    expect(await series(zip({ 'a.xml': xml(...each(make)) }))).toEqual(whole);
  });

  it('that is cut short is refused', () =>
    expect(series(xml(market('A03', { 1: 5 })).slice(0, -6))).rejects.toThrow(/not valid XML/));
});

it('Parquet holds series and tables', async () => {
  expect(await series(parquet({ rowGroupSize: 2 }), {}, 'Asia/Tokyo')).toEqual(whole);
  expect((await cells(parquet()))[2]).toEqual({ at: '2024-01-31T02:00:00.000Z', v: 3 });
  await expect(series(parquet().subarray(0, -9))).rejects.toThrow(/cannot be read as Parquet/);
  // The first page's header follows the four letters that start the file.
  await expect(series(parquet().fill(0, 4, 6))).rejects.toThrow(/a page is damaged/);
});

it('Parquet may have a date and a time of day, under headers with spaces', async () => {
  const columnData = [
    { name: 'date', data: [19_753, 19_753, 19_753] },
    { name: ' time', data: [0, 3_600_000, 7_200_000] },
    { name: 'v ', data: [1, 2, 3] },
  ];
  const kinds = ['DATE', 'TIME_MILLIS', undefined];
  const fields = columnData.map(({ name }, i) => ({
    name,
    type: 'INT32',
    converted_type: kinds[i],
    repetition_type: 'REQUIRED',
  }));
  expect(await series(parquet({ columnData, schema: [{ name: 'root', num_children: 3 }, ...fields] }))).toEqual(whole);
});

describe('damage in a Parquet page is refused', () => {
  const data = count(128).map((i) => (i > 64 ? 8 : 7));
  const damaged = (codec, from, to) => {
    const hex = parquet({ codec, columnData: [{ name: 'v', data, type: 'DOUBLE', nullable: false }] }).toString('hex');
    expect(hex).toContain(from);
    return cells(Buffer.from(hex.replace(from, to), 'hex'));
  };

  // The page has two runs of 64, of the dictionary's entries 0 and 1.
  it.each([
    ['a run of a billion', 'UNCOMPRESSED', '800100800101', 'feffffff0700'],
    ['a packed run of negative length', 'UNCOMPRESSED', '800100800101', 'ffffffff0f00'],
    ['an entry that the dictionary lacks', 'UNCOMPRESSED', '800100800101', '800100800105'],
    ['a negative length, on which the unpacking would go round for ever', 'SNAPPY', '1801800100', 'fcfaffffff'],
  ])('with %s', (_, codec, from, to) => expect(damaged(codec, from, to)).rejects.toThrow(/a page is damaged/));
});

it('a file may have the first times of a longer one', async () => {
  const reader = createReader(() => {});
  const lines = ['"t","v"', ...each((time, v) => `"${time}",${v}`)];
  const read = async (rows) => [...(await reader.series({ file: write(rows), column: 'v' }, 'UTC')).values];
  expect([await read(lines.slice(0, 3)), await read(lines)]).toEqual([
    [1, 2],
    [1, 2, 3],
  ]);
});

describe('limits', () => {
  it.each([
    [`[[${'0,'.repeat(limits.values)}0]]`, /5000000 values/],
    [`${'['.repeat(5000)}${']'.repeat(5000)}`, /100 levels/],
    ['<a>'.repeat(5000), /100 levels/],
    [
      xml(market('A03', { 1: 5 }))
        .replace('2024-01-31', '2299-01-31')
        .replace('PT60M', 'PT1M'),
      /3000000 rows/,
    ],
  ])('are held to (%#)', (text, message) => expect(series(text)).rejects.toThrow(message));
});

it('damaged documents give finite numbers or a clear error', () => {
  const texts = [...Object.values(shapes).map((value) => JSON.stringify(value)), xml(market('A03', { 1: 5, 3: 7 }))];
  const sample = fc.constantFrom(...texts.map((text) => Buffer.from(text)));
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0129-.eTZ"[]{}<>/')));
  const property = fc.asyncProperty(
    sample,
    fc.array(fc.tuple(fc.nat(), byte), { maxLength: 2 }),
    async (bytes, edits) => {
      const damaged = edits.reduce((all, [at, put]) => all.with(at % all.length, put), bytes);
      const read = await series(damaged).catch((error) => expect(error).toBeInstanceOf(InputError));
      if (read && 'step' in read) expect(read.values.every(Number.isFinite)).toBe(true);
    },
  );
  return fc.assert(property, { seed: 3, numRuns: 200 });
});

describe('many files', () => {
  const day = (date, header = 'time,v') =>
    [header, ...count(24, 0).map((hour) => `2024-01-${date} ${hour}:00,${date}`), 'Source: us'].join('\n');
  const read = (files, file = '*.csv') => {
    const folder = folderWith(files);
    return createReader(() => {}).series({ file: [file].flat().map((name) => join(folder, name)), column: 'v' }, 'UTC');
  };

  it('make one series, in any order and format', async () => {
    const json = JSON.stringify(count(24, 0).map((hour) => ({ v: 11, note: 'x', time: `2024-01-11 ${hour}:00` })));
    const { values } = await read({ 'a (1).csv': day(12), 'b (1).csv': day(12), 'c.json': json }, [
      '* (1).csv',
      'c.json',
    ]);
    expect([...values]).toEqual([...Array(24).fill(11), ...Array(24).fill(12)]);
  });

  it('name what is wrong with them', async () => {
    await expect(read({ 'a.csv': day(11), 'b.csv': day(13) })).rejects.toThrow(/from 2024-01-12.*"a.csv".*"b.csv"/);
    await expect(read({ 'a.csv': day(11), 'b.csv': day(12, 'time,w') })).rejects.toThrow(/b.csv: has no column "v"/);
    await expect(read({ 'a.csv': day(11), 'b.csv': day(12, 'time UTC,v') })).rejects.toThrow(/columns of times differ/);
    await expect(read({ 'a.csv': day(11), 'b.csv': day(11).replace(',11', ',0') })).rejects.toThrow(
      /only one of the files/,
    );
    await expect(read({ 'a.txt': '' })).rejects.toThrow(/none matches/);
    const file = count(limits.files + 1).map((i) => `${i}.csv`);
    await expect(createReader(() => {}).series({ file, column: 'v' }, 'UTC')).rejects.toThrow(/10000 files/);
  });

  it('are stored with a run, which replays and forks without them', async () => {
    const scenario = `start: 2024-01-11\ndays: 2\ntimeZone: UTC\nagents:
  - { id: plant, kind: generator, capacity: 100, marginalCost: { file: '*/cost.csv', column: v } }
  - { id: town, kind: retailer, demand: 50 }`;
    const folder = folderWith({ '[x]/scenario.yaml': scenario, '[x]/a/cost.csv': day(11), '[x]/b/cost.csv': day(12) });
    const { folder: out, summary } = await run(join(folder, '[x]'), { out: fresh() });
    expect(summary.warnings).toEqual([expect.stringMatching(/^cost.csv and 1 more.*left out "Source: us"/)]);
    rmSync(folder, { recursive: true });
    await replay(out);
    const file = join(folderWith({ 'a.csv': day(11), 'b.csv': day(12).replaceAll(',12', ',30') }), '*.csv');
    const forked = await fork(out, {
      from: '2024-01-12',
      set: { 'agents.plant.marginalCost.file': file },
      out: fresh(),
    });
    const prices = (path) =>
      readCsv(join(path, 'prices.csv'))
        .filter(({ stage }) => stage === 'day-ahead')
        .map(({ price }) => Number(price));
    expect(prices(out)).toEqual([11, 12].flatMap((price) => Array(24).fill(price)));
    expect(prices(forked.folder)).toEqual([11, 30].flatMap((price) => Array(24).fill(price)));
    await replay(forked.folder);
  });
});
