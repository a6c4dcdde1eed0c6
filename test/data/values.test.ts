import { describe, expect, it } from 'vitest';
import { createReader, describeSeries } from '../../src/data/index.js';
import { series, write } from './support.js';

const hourly = (values, separator = ';') => [
  `time${separator}v`,
  ...values.map((value, hour) => `2024-01-31 0${hour}:00${separator}${value}`),
];
const valuesOf = async (content, settings?) => (await series(content, settings)).values;
const numbers = (content, settings = {}) =>
  createReader(() => {}).numbers({ file: write(content), column: 'v', ...settings }, 'UTC');

describe('numbers', () => {
  it.each([
    ['1.234', '2,5'],
    ['1,234', '2.5'],
    ['1 234', '25e-1'],
    ["1'234.0", '$2.50'],
    ['1.234,00 €', '+2,50'],
  ])('reads %s beside %s', async (...texts) => expect(await valuesOf(hourly(texts))).toEqual([1234, 2.5]));

  it('reads every kind of minus', async () => {
    expect(await valuesOf(hourly(['−1.5', '(2.5)', '3.5-']))).toEqual([-1.5, -2.5, -3.5]);
  });

  it('asks about 1.234 where nothing shows what it means', async () => {
    const file = hourly(['1.234', '987']);
    await expect(series(file)).rejects.toThrow(/line 2, column "v": "1.234" could be 1.234 or 1234.*Set decimal/);
    expect(await valuesOf(file, { decimal: 'comma' })).toEqual([1234, 987]);
    expect(await valuesOf(hourly(['1.234', '987'], ','))).toEqual([1.234, 987]);
  });

  it.each(['0x10', 'Infinity', '1e999', '#DIV/0!', '5%', '1,5', '1.2.3'])('refuses %s', async (text) => {
    await expect(series(hourly(['0.5', text]))).rejects.toThrow(/line 3, column "v".*is not a number/);
  });

  it('refuses a row that an unquoted comma has split', async () => {
    await expect(series(hourly(['1,5', '2,5'], ','))).rejects.toThrow(/line 2: has 3 cells/);
  });
});

describe('units', () => {
  const quarters = (header) => [`time,${header}`, '2024-01-31 00:00,500', '2024-01-31 00:15,250'];

  it('become MW', async () => {
    expect(await valuesOf(quarters('v'), { unit: 'kW' })).toEqual([0.5, 0.25]);
    expect(await valuesOf(quarters('v'), { unit: 'kWh', scale: 3 })).toEqual([6, 3]);
    expect(await valuesOf(quarters('v'), { unit: 'GW' })).toEqual([500_000, 250_000]);
  });

  it("spread a day's energy over that day's own hours", async () => {
    const { values } = await series(['date,v', '2024-03-30,48', '2024-03-31,46'], { unit: 'MWh' }, 'Europe/Berlin');
    expect(values).toEqual(Array(47).fill(2));
  });

  it('in a header give a warning unless they are declared', async () => {
    const warnings = async (column, unit?) => (await series(quarters(column), { column, unit })).warnings;
    expect(await warnings('Load [MWh]')).toEqual([expect.stringMatching(/set unit to MWh/)]);
    expect(await warnings('Load [MWh]', 'MWh')).toEqual([]);
    expect(await warnings('Price [€/MWh]')).toEqual([]);
  });
});

describe('gaps and duplicates', () => {
  const gappy = hourly([1, '', 'n/e', 7]);

  it('names the rows around a gap', async () => {
    await expect(series(gappy)).rejects.toThrow(/120 minutes from 2024-01-31 01:00.*line 2 and line 5.*fillGaps/);
  });

  it.each([
    ['previous', [1, 1, 1, 7]],
    ['linear', [1, 3, 5, 7]],
    ['zero', [1, 0, 0, 7]],
  ])('fills with %s when asked', async (fillGaps, values) => {
    expect(await series(gappy, { fillGaps })).toMatchObject({ values, warnings: [expect.stringMatching(/2 of 4/)] });
  });

  it('never fills beyond the data', async () => {
    const read = await series(hourly(['-', 1, 2, '']), { fillGaps: 'zero' });
    expect(read).toMatchObject({ start: '2024-01-31T01:00', values: [1, 2], warnings: [expect.any(String)] });
  });

  it('offers the column that tells interleaved nodes apart', async () => {
    const file = [
      'time,id,node,v',
      ...[0, 1].flatMap((h) => [`2024-01-31 0${h}:00,1,A,${h}`, `2024-01-31 0${h}:00,2,B,9`]),
    ];
    await expect(series(file)).rejects.toThrow(/line 2 and line 3.*where: column "node" has "A", "B"/);
    await expect(series(file, { where: { node: 'C' } })).rejects.toThrow(/no row has "C".*"A", "B"/);
    expect(await valuesOf(file, { where: { node: 'A' } })).toEqual([0, 1]);
  });

  it('refuses a plain duplicate, and a time off the step', async () => {
    await expect(series([...hourly([1, 2]), '2024-01-31 01:00;2'])).rejects.toThrow(/line 3 and line 4.*Remove one/);
    await expect(series([...hourly([1, 2, 3]), '2024-01-31 02:07;2'])).rejects.toThrow(/line 5.*7 minutes after/);
  });
});

describe('numbers with or without times', () => {
  it('come in row order from a plain list', async () => {
    expect(await numbers(['v', '1,5', '2,25'])).toEqual({ values: Float64Array.of(1.5, 2.25) });
    expect(await numbers(['hour,v', '0,5', '1,4'], { scale: 2 })).toEqual({ values: Float64Array.of(10, 8) });
  });

  it('carry their timing, unless told not to', async () => {
    expect((await numbers(hourly([1, 2]))).timing).toEqual({ start: Date.parse('2024-01-31'), stepMinutes: 60 });
    expect(await numbers(hourly([1, 2]), { timeColumn: false })).toEqual({ values: Float64Array.of(1, 2) });
  });

  it('never close up a hole, or pass over dates that cannot be read', async () => {
    await expect(numbers(['v', '1', '', '3'])).rejects.toThrow(/line 4.*no value/);
    await expect(numbers(['a,v', 'x,1', 'y,', 'z,3'])).rejects.toThrow(/line 3.*no value/);
    await expect(numbers(['time,v', '45322.5,1', '45322.75,2'])).rejects.toThrow(/day number/);
  });
});

it('describes a series', async () => {
  expect(await describeSeries({ file: write(hourly([1, -2, 7])), column: 'v', timeZone: 'Europe/Berlin' })).toEqual({
    intervals: 3,
    intervalMinutes: 60,
    firstStartUtc: '2024-01-30T23:00:00Z',
    lastStartUtc: '2024-01-31T01:00:00Z',
    mean: 2,
    min: -2,
    max: 7,
    timeColumns: ['time'],
    timeZone: 'Europe/Berlin',
    stamp: 'beginning',
  });
  await expect(describeSeries({ file: 'x', column: 'v', timeZone: 'Mars' })).rejects.toThrow(/timeZone: is not/);
});
