import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import { createReader, parseInstants } from '../../src/data/index.js';
import { count, series, write } from './support.js';

const numbered = (header, labels) => [header, ...labels.map((label, i) => `${label},${i + 1}`)];
const [NEW_YORK, BERLIN] = ['America/New_York', 'Europe/Berlin'];

describe('ways of writing a time', () => {
  it.each([
    ['2024-01-31 13:00', '2024-01-31 14:00'],
    ['2024-01-31T12:00:00.000Z', '2024-01-31T13:00:00.000Z'],
    ['2024-01-31 07:00-05:00', '2024-01-31 18:30:00+0530'],
    ['2024/01/31 13:00:00', '2024/01/31 14:00:00'],
    ['1/31/24 1:00 PM', '1/31/24 2:00 PM'],
    ['31.01.2024 13:00 - 31.01.2024 14:00', '31.01.2024 14:00 - 31.01.2024 15:00'],
    ['"Jan 31, 2024 1:00 PM"', '"Jan 31, 2024 2:00 PM"'],
    ['"Wed, 31 Jan 2024 12:00:00 GMT"', '31-Jan-24 14:00 CET'],
    ['20240131T1200Z', '20240131T130000Z'],
  ])('reads %s', async (...labels) => {
    expect(await series(numbered('time,v', labels), {}, BERLIN)).toMatchObject({ start: '2024-01-31T12:00', step: 60 });
  });

  it('takes the zone from the header, then the setting, then the operator, then the scenario', async () => {
    const start = async (header, settings = {}) =>
      (await series(numbered(header, ['2024-07-31 12:00,x', '2024-07-31 13:00,x']), settings, BERLIN)).start.slice(11);
    expect(await start('time (UTC+05:30),a,v', { timeZone: 'UTC' })).toBe('06:30');
    expect(await start('MTU (EET/EEST),a,v', { timeZone: 'UTC' })).toBe('09:00');
    expect(await start('Time Stamp,PTID,v', { timeZone: 'Etc/GMT-1' })).toBe('11:00');
    expect(await start('Time Stamp,PTID,v')).toBe('16:00');
    expect(await start('time,a,v')).toBe('10:00');
  });

  it('counts periods from midnight, through a clock change', async () => {
    const days = [...count(48).map((p) => `2024,3,30,${p}`), ...count(46).map((p) => `2024,3,31,${p}`), '2024,4,1,1'];
    const read = await series(numbered('Year,Month,Day,Period,v', days), {}, 'Europe/London');
    expect(read).toMatchObject({ start: '2024-03-30T00:00', step: 30, values: count(95) });
  });

  it('tells hours 1 to 24 from hours 0 to 23, and asks when it cannot', async () => {
    const day = (hours) =>
      numbered(
        'date,hour,v',
        hours.map((hour) => `2024-01-31,${hour}`),
      );
    expect((await series(day(count(24)))).start).toBe('2024-01-31T00:00');
    expect((await series(day(count(24, 0)))).start).toBe('2024-01-31T00:00');
    await expect(series(day([1, 2, 3]))).rejects.toThrow(/Set stamp/);
    expect((await series(day([1, 2, 3]), { stamp: 'ending' })).start).toBe('2024-01-31T00:00');
    await expect(series(day(count(24)), { stamp: 'beginning' })).rejects.toThrow(/gives each interval's ending/);
  });

  it('asks which of two columns of times to use', async () => {
    const file = numbered('a,b,v', ['2024-01-31 01:00,2024-01-31 05:00', '2024-01-31 02:00,2024-01-31 06:00']);
    await expect(series(file)).rejects.toThrow(/"a", "b". Set timeColumn/);
    expect((await series(file, { timeColumn: 'b' })).start).toBe('2024-01-31T05:00');
  });

  it('names a time that does not exist, even on the last line', async () => {
    const file = numbered('time,v', ['2024-02-28 00:00', '2024-02-29 00:00', '2024-02-30 00:00']);
    await expect(series(file)).rejects.toThrow(/line 4, column "time": "2024-02-30 00:00" is not a date/);
  });
});

describe('day and month', () => {
  const daily = (...dates) => numbered('date,v', dates);

  it('are decided by any one date', async () => {
    expect((await series(daily('12/01/2024', '13/01/2024'))).start).toBe('2024-01-12T00:00');
    expect((await series(daily('01/12/2024', '01/13/2024'))).start).toBe('2024-01-12T00:00');
  });

  it('are decided by hours that run on over midnight', async () => {
    expect((await series(daily('01/02/2024 23:00', '02/02/2024 00:00'))).start).toBe('2024-02-01T23:00');
  });

  it('are never guessed, and never swap partway', async () => {
    const file = daily('01/02/2024', '01/03/2024');
    await expect(series(file)).rejects.toThrow(/line 2.*2024-02-01 or 2024-01-02.*dateOrder/);
    expect((await series(file, { dateOrder: 'month-first' })).values).toEqual([1, 2]);
    await expect(series(daily('13/01/2024', '01/14/2024'))).rejects.toThrow(/line 3.*month first.*line 2/);
    await expect(series(daily('13/01/2024'), { dateOrder: 'month-first' })).rejects.toThrow(/not a month-first date/);
  });
});

describe('clock changes', () => {
  const hoursEnding = (date, hours) =>
    numbered(
      'Date,Hour Ending,v',
      hours.map((hour) => `${date},${hour}`),
    );

  it.each([
    ['2024-03-10', '01 03 04', '05:00'],
    ['2024-03-10', '01 02 04', '05:00'],
    ['2024-11-03', '01 02 02X 03', '04:00'],
    ['2024-11-03', '01 02 02 03', '04:00'],
    ['2024-11-03', '01 01 02 03', '04:00'],
  ])('on %s reads the hours ending %s', async (date, hours, start) => {
    const read = await series(hoursEnding(date, hours.split(' ')), {}, NEW_YORK);
    expect(read).toEqual({ start: `${date}T${start}`, step: 60, values: count(hours.split(' ').length), warnings: [] });
  });

  it('drops a filler or a blank for the skipped hour, with a warning', async () => {
    const filler = await series(hoursEnding('2024-03-10', count(4)), {}, NEW_YORK);
    expect(filler).toMatchObject({ values: [1, 3, 4], warnings: [expect.stringMatching(/line 3: dropped/)] });
    const blank = hoursEnding('2024-03-10', count(4)).with(3, '2024-03-10,3,');
    expect((await series(blank, {}, NEW_YORK)).values).toEqual([1, 2, 4]);
  });

  it('puts a marked repeat second wherever it stands', async () => {
    expect((await series(hoursEnding('2024-11-03', ['02X', '03', '01', '02']), {}, NEW_YORK)).values).toEqual([
      3, 4, 1, 2,
    ]);
  });

  it('refuses an unmarked repeat among shuffled rows', async () => {
    const file = hoursEnding('2024-11-03', [2, 4, 1, 3, 2]);
    await expect(series(file, {}, NEW_YORK)).rejects.toThrow(/comes twice.*no order/);
  });

  it('refuses a year that ignores summer time when the zone has it', async () => {
    const file = numbered(
      'time,v',
      count(4).map((hour) => `2024-10-27 0${hour}:00`),
    );
    await expect(series(file, {}, BERLIN)).rejects.toThrow(/60 minutes.*line 3 and line 4.*timeZone/);
  });

  it('gives back any stretch that luxon wrote, in either direction and by either end', async () => {
    const changes = [
      [BERLIN, '2024-03-31T01:00Z'],
      [BERLIN, '2024-10-27T01:00Z'],
      [NEW_YORK, '2024-03-10T07:00Z'],
      [NEW_YORK, '2024-11-03T06:00Z'],
      ['Australia/Adelaide', '2024-04-06T16:30Z'],
      ['America/Santiago', '2024-09-08T04:00Z'],
      ['America/Santiago', '2024-04-07T03:00Z'],
    ];
    const cases = fc.record({
      change: fc.constantFrom(...changes),
      step: fc.constantFrom(5, 15, 30, 60),
      before: fc.integer({ min: 5, max: 30 }),
      style: fc.constantFrom('beginning', 'ending', 'range'),
      backward: fc.boolean(),
    });
    const property = fc.asyncProperty(cases, async ({ change: [zone, at], step, before, style, backward }) => {
      const start = Date.parse(at) - before * 3_600_000;
      const text = (i) => DateTime.fromMillis(start + i * step * 60_000, { zone }).toFormat('dd.MM.yyyy HH:mm');
      const values = count(((before + 5) * 60) / step, 0);
      const label = (i) => (style === 'range' ? `${text(i)} - ${text(i + 1)}` : text(style === 'ending' ? i + 1 : i));
      const rows = values.map((i) => `${label(i)},${i}`);
      const settings = style === 'ending' ? { stamp: style } : {};
      const read = await series(['time,v', ...(backward ? rows.reverse() : rows)], settings, zone);
      expect(read).toEqual({ start: new Date(start).toISOString().slice(0, 16), step, values, warnings: [] });
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('keeps apart files whose times differ only at the end', async () => {
    const reader = createReader(() => {});
    const read = (last) =>
      reader.series({ file: write(numbered('t,v', ['2024-01-31 00:00', `2024-01-31 ${last}`])), column: 'v' }, 'UTC');
    expect([await read('01:00'), await read('00:30'), await read('01:00')].map((s) => s.stepMinutes)).toEqual([
      60, 30, 60,
    ]);
  });
});

describe('days and months', () => {
  it('holds a day for its 23 hours', async () => {
    const read = await series(numbered('date,v', ['2024-03-30', '2024-03-31', '2024-04-01']), {}, BERLIN);
    const values = [24, 23, 24].flatMap((hours, day) => Array(hours).fill(day + 1));
    expect(read).toMatchObject({ start: '2024-03-29T23:00', step: 60, values });
  });

  it.each([
    ['2024-01', '2024-02'],
    ['Jan 2024', 'Feb 2024'],
    ['2024-01-01', '2024-02-01'],
    ['2024-01-31', '2024-02-29'],
  ])('holds the months %s and %s', async (...labels) => {
    const values = [...Array(31).fill(1), ...Array(29).fill(2)];
    expect(await series(numbered('month,v', labels))).toMatchObject({ start: '2024-01-01T00:00', step: 1440, values });
  });

  it('takes a weekend for a gap', async () => {
    const file = numbered('date,v', ['2024-01-04', '2024-01-05', '2024-01-08']);
    await expect(series(file)).rejects.toThrow(/2880 minutes from 2024-01-06/);
    expect((await series(file, { fillGaps: 'previous' })).values).toEqual([1, 2, 2, 2, 3]);
  });

  it('does not guess whether a week includes the day that it ends on', async () => {
    await expect(series(numbered('week ending,v', ['2024-01-07', '2024-01-14']))).rejects.toThrow(/may or may not/);
  });
});

describe('parseInstants', () => {
  const options = { timeZone: BERLIN, file: 'log.csv', column: 'arrival', lines: [7, 9] };

  it('decides the order once, and honours offsets', () => {
    expect(parseInstants(['01/07/2024 10:20', '13/07/2024 10:20:05-07:00'], options)).toEqual([
      Date.parse('2024-07-01T08:20Z'),
      Date.parse('2024-07-13T17:20:05Z'),
    ]);
  });

  it('names what it cannot place', () => {
    expect(() => parseInstants(['01/07/2024 10:20'], options)).toThrow(/dateOrder/);
    expect(() => parseInstants(['2024-07-01 10:20', 'NA'], options)).toThrow(/log.csv, line 9, column "arrival": "NA"/);
    expect(() => parseInstants(['2024-03-31 02:30'], options)).toThrow(/clocks in Europe\/Berlin skip/);
  });

  it('takes the earlier of a repeated time, and says so', () => {
    const warnings = [];
    const instants = parseInstants(['2024-10-27 02:30'], { ...options, warn: (message) => warnings.push(message) });
    expect([instants, warnings]).toEqual([[Date.parse('2024-10-27T00:30Z')], [expect.stringMatching(/comes twice/)]]);
  });
});
