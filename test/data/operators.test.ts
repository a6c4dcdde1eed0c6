import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createReader, describeSeries, parseInstants } from '../../src/data/index.js';
import { lacksPublicData, publicData } from '../support/needs.js';
import { count, series } from './support.js';

describe("made-up rows in operators' layouts, with no settings", () => {
  const cases = {
    'ISO New England, autumn': [
      '2024-11-03T04:00',
      60,
      '"C","Report for: 11/03/2024"',
      '"H","Date","Hour Ending","v"',
      '"H","Date","HE","Number"',
      ...['01', '02', '02X', '03'].map((hour, i) => `"D","11/03/2024","${hour}",${i + 1}`),
      '"T","4 lines"',
    ],
    'NYISO with a zone column': [
      '2024-11-03T04:00',
      60,
      '"Time Stamp","Time Zone","Name","PTID","v"',
      ...['00 EDT', '01 EDT', '01 EST', '02 EST'].map(
        (time, i) => `"11/03/2024 ${time.slice(0, 2)}:00:00","${time.slice(3)}","WEST",1,${i + 1}`,
      ),
    ],
    'NYISO real time': [
      '2024-02-03T05:00',
      5,
      'Time Stamp,PTID,LBMP ($/MWHr),v',
      ...['05', '10', '15', '20'].map((minute, i) => `02/03/2024 00:${minute}:00,1,0,${i + 1}`),
    ],
    'ERCOT real time': [
      '2024-11-03T06:30',
      15,
      'Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,v',
      ...['3,N', '4,N', '1,Y', '2,Y'].map((interval, i) => `11/03/2024,2,${interval},${i + 1}`),
    ],
    'ERCOT load': [
      '2024-11-03T05:00',
      60,
      'Hour Ending,ERCOT,v',
      ...['01:00', '02:00', '02:00 DST', '03:00'].map((hour, i) => `11/03/2024 ${hour},0,${i + 1}`),
    ],
    AEMO: [
      '2024-01-31T14:00',
      5,
      'REGION,SETTLEMENTDATE,v',
      ...['05', '10', '15', '20'].map((minute, i) => `VIC1,"2024/02/01 00:${minute}:00",${i + 1}`),
    ],
    'ENTSO-E, autumn': [
      '2025-10-25T23:00',
      60,
      '"MTU (CET/CEST)","v"',
      '"26/10/2025 01:00:00 - 26/10/2025 02:00:00 (CEST)","1"',
      '"26/10/2025 02:00:00 (CEST) - 26/10/2025 02:00:00 (CET)","2"',
      '"26/10/2025 02:00:00 (CET) - 26/10/2025 03:00:00","3"',
      '"26/10/2025 03:00:00 - 26/10/2025 04:00:00","4"',
    ],
    'Nord Pool': [
      '2024-02-02T23:00',
      60,
      'Elspot Prices in EUR/MWh;;;',
      ';Hours;SYS;v',
      ...count(4).map((hour) => `03-02-2024;0${hour - 1}\u00a0-\u00a00${hour};1,5;${hour}`),
    ],
  };
  it.each(Object.entries(cases))('%s', async (_, [start, step, ...lines]) => {
    expect(await series(lines)).toEqual({ start, step, values: [1, 2, 3, 4], warnings: [] });
  });

  it.each([
    ['Datum von;Datum bis', 'Last [MWh] Berechnete Auflösungen', '01.02.2024 00:00;01.02.2024 01:00;41.250'],
    ['Start date;End date', 'Load [MWh] Original resolutions', 'Feb 1, 2024 12:00 AM;Feb 1, 2024 1:00 AM;41,250'],
    ['Date;Start;End', 'Load [MWh] Calculated resolutions', 'Feb 1, 2024;12:00 AM;1:00 AM;41,250.00'],
  ])('SMARD with %s', async (times, column, row) => {
    const read = await series([`${times};${column}`, row], { column });
    expect(read).toEqual({ start: '2024-01-31T23:00', step: 60, values: [41250], warnings: [] });
  });

  it('holds hours on quarters where a market changed its step', async () => {
    const lines = ['MTU (UTC),v', '30/09/2025 21:00 - 30/09/2025 22:00,1', '30/09/2025 22:00 - 30/09/2025 22:15,2'];
    expect(await series(lines)).toMatchObject({ step: 15, values: [1, 1, 1, 1, 2] });
  });
});

const lacking = lacksPublicData();

describe.skipIf(lacking)('real downloads', () => {
  const data = (path) => join(publicData, path);
  const expected = lacking ? [] : JSON.parse(readFileSync(data('operator-files/expected.json'), 'utf8'));

  it.each(expected)('$file, $column', async ({ file, column, filter, timeZone, stamp, ...want }) => {
    const settings = {
      column,
      timeZone,
      where: filter ?? {},
      stamp: stamp.includes('inferred') ? 'ending' : undefined,
    };
    const got = await describeSeries({ file: data(`operator-files/${file}`), ...settings });
    for (const key of ['intervals', 'intervalMinutes', 'firstStartUtc', 'lastStartUtc'])
      expect(got[key]).toBe(want[key]);
    for (const key of ['mean', 'min', 'max']) expect(got[key]).toBeCloseTo(want[key], 5);
  });

  // The totals are those that each data set's notes give.
  it.each([
    ['acn/jpl_2019-09-01_2019-12-31.csv.gz', 'arrival', 'delivered_energy (kWh)', 5804, 85_732.43],
    ['norway/Dataset 1_EV charging reports.csv', 'Start_plugin', 'El_kWh', 6878, 87_493.28],
  ])('%s', async (file, column, energy, sessions, total) => {
    const { rows } = await createReader(() => {}).table(data(`ev-sessions/${file}`));
    expect(rows.reduce((sum, { cells }) => sum + Number(cells[energy]), 0)).toBeCloseTo(total, 1);
    const times = rows.map(({ cells }) => String(cells[column]));
    expect(parseInstants(times, { file, column, timeZone: 'Europe/Oslo' }).filter(Number.isFinite)).toHaveLength(
      sessions,
    );
  });

  it('reads a leap year of five-minute periods', async () => {
    const file = data('rts-gmlc/RTS_Data/timeseries_data_files/WIND/REAL_TIME_wind.csv');
    const got = await describeSeries({ file, column: '309_WIND_1' });
    expect(got).toMatchObject({ intervals: 366 * 288, intervalMinutes: 5, firstStartUtc: '2020-01-01T00:00:00Z' });
  });
});
