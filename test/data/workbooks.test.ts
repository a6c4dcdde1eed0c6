import { afterEach, describe, expect, it, vi } from 'vitest';
import { play } from '../support/runs.js';
import { cells, series, table, workbook, write } from './support.js';

const merging =
  (...ranges) =>
  (xml) =>
    xml.replace(
      '</sheetData>',
      `$&<mergeCells>${ranges.map((ref) => `<mergeCell ref="${ref}"/>`).join('')}</mergeCells>`,
    );

describe('a fleet in a workbook', () => {
  const UNCALCULATED = '<calcPr fullCalcOnLoad="1"/>';
  const HEADER = ['id', 'capacity', 'marginalCost', 'Notes'];
  const broken = { type: 'e', xml: '<v>#REF!</v>' };
  async function priceWith(cost, edit?, more?) {
    const rows = [HEADER, ['coal', 100, 20, broken], ['gas', 10, cost], ['gas-2', 100, edit ? '' : 60]];
    const town = { id: 'town', kind: 'retailer', demand: edit ? 150 : 105 };
    const run = await play({ agents: [{ table: write(workbook({ A: rows }, edit, more)), kind: 'generator' }, town] });
    return run.prices('day-ahead')[0];
  }

  it.each([
    [{ type: 'e', xml: '<f>1/0</f><v>#DIV/0!</v>' }, '', '#DIV/0! in cell C3'],
    [{ type: 'e', xml: '<v>#N/A</v>' }, '', 'line 3, column "marginalCost": holds #N/A'],
    [{ xml: '<f>25/0.5</f><v></v>' }, '', 'no saved value in cell C3'],
    [{ xml: '<f>25/0.5</f><v/>' }, '', 'no saved value in cell C3'],
    [{ type: 'str', xml: '<f t="shared" si="0"/>' }, '', 'no saved value in cell C3'],
    [{ xml: '<f>25/0.5</f><v>0</v>' }, UNCALCULATED, 'no saved value in cell C3'],
  ])('is refused where a cost is %j', (cost, more, message) =>
    expect(priceWith(cost, undefined, more)).rejects.toThrow(message),
  );

  it('takes the saved value of a formula, and minds no error in a column that is not read', async () => {
    expect(await priceWith({ xml: '<f>25/0.5</f><v>50</v>' })).toBe(50);
    const rows = [HEADER, ['a', { xml: '<f>1-1</f><v>0</v>' }, { type: 'str', xml: '<f>""</f><v></v>' }]];
    expect(await cells(workbook({ A: rows }))).toEqual([{ id: 'a', capacity: 0 }]);
  });

  it('gives a merged cost to both plants', async () => expect(await priceWith(50, merging('C3:C4'))).toBe(50));

  it('fills merged cells among the data alone, and says so', async () => {
    const rows = [
      ['Our fleet of 2030'],
      ['id', 'fuel', 'up', 'down'],
      ['a', 'gas', 5],
      ['b', '', 7, 8],
      [],
      ['As of May'],
    ];
    const warnings = [];
    const book = workbook({ A: rows }, merging('A1:D1', 'B3:B4', 'C3:D3', 'A6:D6'));
    expect((await table(book, {}, (text) => warnings.push(text))).rows.map((row) => row.cells)).toEqual([
      { id: 'a', fuel: 'gas', up: 5, down: 5 },
      { id: 'b', fuel: 'gas', up: 7, down: 8 },
    ]);
    expect(warnings[0]).toContain('merged cells "C3:D3", "B3:B4"');
  });
});

describe('a series in a workbook', () => {
  afterEach(() => vi.unstubAllEnvs());
  const expected = { start: '2030-01-01T00:00', step: 60, values: [0, 1] };
  const hourly = (header, times) => ({ A: [[...header, 'v'], ...[0, 1].map((hour) => [...times(hour), hour])] });

  // From 1904 to 2030 are 126 years, of which 32 are leap years: 46,022 days.
  it.each(['1', 'true'])('counts days from 1904 with date1904="%s"', async (flag) => {
    const read = (sheets) => series(workbook(sheets, undefined, `<workbookPr date1904="${flag}"/>`));
    expect(await read(hourly(['time'], (hour) => [{ serial: 46_022 + hour / 24 }]))).toMatchObject(expected);
    const apart = hourly(['Date', 'Time'], (hour) => [{ serial: 46_022 }, { serial: hour / 24 }]);
    expect(await read(apart)).toMatchObject(expected);
  });

  it("reads ISO dates without regard to the computer's zone", async () => {
    vi.stubEnv('TZ', 'America/New_York');
    const iso = (text) => ({ type: 'd', xml: `<v>${text}</v>` });
    expect(await series(workbook(hourly(['time'], (hour) => [iso(`2030-01-01T0${hour}:00:00`)])))).toMatchObject(
      expected,
    );
    const apart = hourly(['Date', 'Time'], (hour) => [iso('2030-01-01'), iso(`0${hour}:00:00`)]);
    expect(await series(workbook(apart))).toMatchObject(expected);
  });
});
