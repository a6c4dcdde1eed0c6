import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeSeries } from '../../src/data/index.js';
import { lacksPublicData, publicData } from '../support/needs.js';
import { count, series } from './support.js';

const numbered = (header, labels) => [header, ...labels.map((label, i) => `${label},${i + 1}`)];
const two = (number) => String(number).padStart(2, '0');
const clock = (minutes) => `${two(Math.floor(minutes / 60) % 24)}:${two(minutes % 60)}`;
const [NEW_YORK, BERLIN] = ['America/New_York', 'Europe/Berlin'];
const noon = ['2024-07-31 12:00', '2024-07-31 13:00'];
const one = (pattern) => [expect.stringMatching(pattern)];

describe('zones', () => {
  it.each([
    ['DateTimeEST', '17:00'],
    ['time (PDT)', '19:00'],
    ['Time EST/EDT', '16:00'],
    ['time (GMT/BST)', '11:00'],
    ['time (Asia/Kolkata)', '06:30'],
    ['timestamp_aest', '02:00'],
    ['UTCTime', '12:00'],
    ['GMTIntervalEnding', '11:00'],
  ])('in the header %s', async (header, start) => {
    expect((await series(numbered(`${header},v`, noon), { timeZone: BERLIN })).start).toBe(`2024-07-31T${start}`);
  });

  it.each([
    ['All times are Pacific Standard Time', '20:00'],
    ['Time zone:,UTC+3', '09:00'],
    ['"# Units: local_time in Asia/Tokyo, time in UTC"', '12:00'],
    ['Report generated at this time: 2024-08-01 UTC', '10:00'],
    ['Hourly load in the West, est. values', '10:00'],
    ['Latest interval 13:00 EST', '10:00'],
  ])('in the title %s', async (title, start) => {
    expect(
      (
        await series(
          [
            title,
            '',
            ...numbered(
              'time,a,v',
              noon.map((time) => `${time},x`),
            ),
          ],
          {},
          BERLIN,
        )
      ).start,
    ).toBe(`2024-07-31T${start}`);
  });

  it('that are in doubt are asked for, or warned of', async () => {
    const titled = ['# Times in EST', '# Times in UTC', ...numbered('t,v', noon)];
    await expect(series(titled)).rejects.toThrow(/Set timeZone/);
    expect((await series(numbered('time EST,v', noon))).warnings).toEqual(one(/UTC-5 all year/));
    expect((await series(numbered('time CST,v', noon), { timeZone: 'Asia/Shanghai' })).start).toBe('2024-07-31T04:00');
  });

  it('called EST follow the clocks if the file does', async () => {
    const file = numbered(
      'time (EST),v',
      ['00', '01', '01', '02'].map((hour) => `2024-11-03 ${hour}:00`),
    );
    expect(await series(file)).toEqual({
      start: '2024-11-03T04:00',
      step: 60,
      values: count(4),
      warnings: one(/New_York/),
    });
  });
});

describe('ends of intervals', () => {
  const day = count(24).map((hour) => `2024-01-${hour < 24 ? 30 : 31} ${clock(hour * 60)}`);

  it.each([
    ['Interval,GMTIntervalEnd', ['2024-01-31 01:00,2024-01-31 07:00', '2024-01-31 02:00,2024-01-31 08:00'], '06:00'],
    ['Time (Hour-Ending),Date', ['2024-01-31 01:00,2024-01-31 01:00', '2024-01-31 02:00,2024-01-31 02:00'], '00:00'],
    ['time,Hour Ending', ['2024-01-31 01:00,1', '2024-01-31 02:00,2'], '00:00'],
    ['time,Hour Ending', ['2024-01-31 01:00,2', '2024-01-31 02:00,3'], '01:00'],
    ['Date de fin', ['2024-01-31 01:00', '2024-01-31 02:00'], '00:00'],
  ])('under %s (%#)', async (header, labels, start) => {
    expect(await series(numbered(`${header},v`, labels))).toMatchObject({ start: `2024-01-31T${start}`, step: 60 });
  });

  it('are asked for where whole days run up to midnight', async () => {
    await expect(series(numbered('t,v', day))).rejects.toThrow(/Set stamp/);
    expect((await series(numbered('t,v', day), { stamp: 'beginning' })).start).toBe('2024-01-30T01:00');
  });

  it.each([[['Meter,From,To', '17,30/01/2024,31/01/2024']], [['# Values are hour ending']]])(
    'come from %s',
    async (titles) => {
      expect(await series([...titles, ...numbered('t,v', day)])).toMatchObject({
        start: '2024-01-30T00:00',
        warnings: one(/end their/),
      });
    },
  );

  it("take a date's last 00:00 as its end", async () => {
    const labels = [30, 31].flatMap((date) => count(24).map((hour) => `2024-01-${date},${clock(hour * 60)}`));
    expect(await series(numbered('date,time,v', labels))).toMatchObject({
      start: '2024-01-30T00:00',
      values: count(48),
    });
  });

  it('put a sample in its hour', async () => {
    const file = numbered('time,v', ['20240131:0510', '20240131:0610']);
    expect(await series(file)).toMatchObject({ start: '2024-01-31T05:00', warnings: one(/10 minutes past/) });
    expect((await series(file, { stamp: 'beginning' })).start).toBe('2024-01-31T05:10');
  });
});

describe('times as numbers', () => {
  // 1706659200 is 19753 days of 86400 seconds: 31 January 2024.
  it.each(['', '.0', '000', '000000', '000000000'])('Unix seconds and %s', async (zeros) => {
    const file = numbered('timestamp,v', [`1706659200${zeros}`, `1706662800${zeros}`]);
    expect(await series(file, {}, BERLIN)).toMatchObject({ start: '2024-01-31T00:00', step: 60 });
  });

  it('2024013105 is no Unix time, and a quantity is no time at all', async () => {
    expect((await series(numbered('datum,v', [2024013105, 2024013106]))).start).toBe('2024-01-31T05:00');
    await expect(series(numbered('volume,v', [1706659200, 1706662800]))).rejects.toThrow(/no dates/);
  });
});

describe('numbered periods', () => {
  const days = (header, counts) =>
    numbered(
      `date,${header},v`,
      Object.entries(counts).flatMap(([date, n]) => count(n).map((p) => `${date},${p}`)),
    );

  it.each([
    ['Hora', { '2024-10-27': 25 }, '2024-10-26T22:00', 60, 25],
    ['Hour', { '2024-03-30': 24, '2024-03-31': 23 }, '2024-03-29T23:00', 60, 47],
    ['Kwartier', { '2024-03-31': 92, '2024-04-01': 96 }, '2024-03-30T23:00', 15, 188],
  ])('under %s', async (header, counts, start, step, length) => {
    expect(await series(days(header, counts), {}, BERLIN)).toMatchObject({ start, step, values: count(length) });
  });

  it('may change their length', async () => {
    const { step, values } = await series(days('Period', { '2025-09-29': 24, '2025-09-30': 24, '2025-10-01': 96 }));
    expect([step, values]).toEqual([15, [...count(48).flatMap((v) => [v, v, v, v]), ...count(96, 49)]]);
  });

  it('must fit into their day', () =>
    expect(series(days('Hora', { '2024-10-26': 24, '2024-10-27': 25 }))).rejects.toThrow(/no period 25. Set timeZone/));

  it('are not the keys that rows are chosen by', async () => {
    const rows = [30, 31].flatMap((day) => count(24).map((feeder) => `2024-01-${day},${feeder},${day}.5`));
    const read = await series(['date,feeder,v', ...rows], { where: { feeder: '3' } });
    expect(read).toMatchObject({ step: 1440, values: [30.5, 31.5] });
  });
});

describe('times across the columns', () => {
  const row = (...cells) => cells.flat().join(',');
  const hours = row(
    'Node,Kind',
    count(24).map((hour) => `HE ${hour}`),
  );
  const rows = [row('A,v', count(24, 101)), row('B,w', count(24, 201)), row('B,v', count(24))];
  const where = { Node: 'B' };

  it('take their day and zone from the titles', async () => {
    const read = await series(
      ['Issued 08/05/2024', '08/06/2024', 'Hours are in EST', hours, ...rows],
      { where },
      NEW_YORK,
    );
    expect(read).toMatchObject({ start: '2024-08-06T05:00', step: 60, values: count(24) });
    expect(read.warnings).toEqual([/titles/, /month-first/, /UTC-5/].map((text) => expect.stringMatching(text)));
  });

  it('ask for what is missing', async () => {
    await expect(series([hours, ...rows], { where })).rejects.toThrow(/Set date/);
    await expect(series(['2024-08-05 and 2024-08-06', hours, ...rows], { where })).rejects.toThrow(/Set date/);
    await expect(series([hours, ...rows], { column: 'x' })).rejects.toThrow(/Set column to one of "A", "v"/);
    await expect(series([hours, ...rows], { date: '2024-08-06' })).rejects.toThrow(/where: column "Node"/);
    expect((await series([hours, ...rows], { where, date: '2024-08-06' })).start).toBe('2024-08-06T00:00');
  });

  it('end their intervals from 0:30 to 0:00, beside a total', async () => {
    const header = row(
      'Date,Fuel,Total',
      count(48).map((half) => clock(half * 30)),
    );
    const file = [header, row('2024-01-30,v,9', count(48)), row('2024-01-31,v,9', count(48, 49))];
    expect(await series(file)).toEqual({ start: '2024-01-30T00:00', step: 30, values: count(96), warnings: [] });
  });

  it.each([
    ['a 25th column', count(25), row(count(24), '')],
    ['3A and 3B', [1, 2, '3A', '3B', ...count(21, 4)].map((hour) => `Hour ${hour}`), row(1, 2, 3, '', count(21, 4))],
  ])('hold the autumn change in %s', async (_, header, usual) => {
    const file = [row('Day,Kind', header), row('2024-10-26,v', usual), row('2024-10-27,v', count(25, 25))];
    expect(await series(file, {}, BERLIN)).toMatchObject({ start: '2024-10-25T22:00', values: count(49) });
  });

  it('may be dates', async () => {
    const file = [row('name', noon, '2024-07-31 14:00'), 'w,7,8,9', 'v,1,2,3'];
    expect(await series(file)).toMatchObject({ start: '2024-07-31T12:00', values: [1, 2, 3] });
  });

  it('are not numbered buses', () =>
    expect(series([row('time', count(24)), ...noon.map((time) => row(time, count(24)))])).rejects.toThrow(
      /no column "v"/,
    ));
});

it.each([
  [['Datum;von;Zeitzone von;bis;v', '31.01.2024;05:00;UTC;06:00;1'], '05:00'],
  [
    [
      'Source,Time Zone,Local Time Zone',
      'sky,-7,2',
      'Year,Month,Day,Hour,Minute,v',
      '2024,1,31,0,0,1',
      '2024,1,31,1,0,2',
    ],
    '07:00',
  ],
  [
    ['{"utc_offset_seconds":7200,"timezone":"Europe/Berlin","time":["2024-01-31T05:00","2024-01-31T06:00"],"v":[1,2]}'],
    '03:00',
  ],
])('a field may give the zone (%#)', async (lines, start) => {
  expect((await series(lines, {}, BERLIN)).start).toBe(`2024-01-31T${start}`);
});

describe('steps', () => {
  it('may change once from hours to quarters', async () => {
    const seconds = [...count(24, 0).map((hour) => hour * 3600), ...count(96, 96).map((quarter) => quarter * 900)];
    const read = await series(
      numbered(
        'timestamp,v',
        seconds.map((after) => 1706659200 + after),
      ),
    );
    expect(read).toMatchObject({ step: 15, values: [...count(24).flatMap((v) => [v, v, v, v]), ...count(96, 25)] });
  });

  it('may be numbered within the hour', async () => {
    const labels = [23, 24].flatMap((hour) => count(12).map((part) => `2024-01-31,${hour},${part}`));
    expect(await series(numbered('Date,Hour,Interval,v', labels))).toMatchObject({
      start: '2024-01-31T22:00',
      step: 5,
      values: count(24),
    });
  });

  it('of instants at local midnights are days', async () => {
    const read = await series(numbered('t,v', ['2024-03-30T23:00Z', '2024-03-31T22:00Z']), {}, BERLIN);
    expect(read.values).toEqual([...Array(23).fill(1), ...Array(24).fill(2)]);
  });
});

describe('records and marks', () => {
  it('the column picks one of the tagged tables', async () => {
    const data = (table, from) =>
      ['05', '10'].map((minute, i) => `D,X,${table},1,"2024/02/01 00:${minute}:00",${from + i}`);
    const file = [
      'C,made,2024/02/02',
      'I,X,A,1,SETTLEMENTDATE,w',
      ...data('A', 7),
      'I,X,B,1,SETTLEMENTDATE,v',
      ...data('B', 1),
      'C,END',
    ];
    expect(await series(file)).toEqual({ start: '2024-01-31T14:00', step: 5, values: [1, 2], warnings: [] });
  });

  it('stray readings are left out, but not a finer step', async () => {
    const file = (...extra) => [
      ...numbered(
        't,v',
        count(20, 0).map((h) => `2024-01-31 ${clock(h * 60)}`),
      ),
      ...extra.map((time) => `2024-01-31 ${time},99`),
    ];
    expect(await series(file('03:07'))).toMatchObject({ values: count(20), warnings: one(/line 22: left out 1/) });
    await expect(series(file('03:15', '03:30', '03:45'))).rejects.toThrow(/resample/);
  });

  it('missing values have many marks', async () => {
    const file = (mark) => ['t,v', ...[1, mark, 3].map((value, hour) => `2024-01-31 0${hour}:00,${value}`)];
    expect((await series(file('ND'), { fillGaps: 'linear' })).values).toEqual([1, 2, 3]);
    expect((await series(file('-9999'))).warnings).toEqual(one(/set missing to -9999/));
    expect((await series(file('-9999.0'), { missing: '-9999', fillGaps: 'linear' })).values).toEqual([1, 2, 3]);
  });
});

const lacking = lacksPublicData();

describe.skipIf(lacking)("imitations of publishers' files", () => {
  const folder = lacking ? '' : join(publicData, 'file-layouts');
  const expected = lacking ? [] : JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));

  it.each(expected)('$file, $column', async ({ file, column, filter, timeZone, stamp, options, refusal, ...want }) => {
    const settings = { column, timeZone, where: filter ?? {}, encoding: options?.[1] };
    const read = describeSeries({
      file: join(folder, file),
      ...settings,
      stamp: /inferred/.test(stamp) ? 'ending' : undefined,
    });
    if (refusal) return expect(read).rejects.toThrow(refusal);
    expect(await read).toMatchObject({ ...want, mean: expect.closeTo(want.mean, 5) });
  });
});
