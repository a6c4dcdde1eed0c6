import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fork, InputError, report, resume, run } from '../../src/index.js';
import { uncertain, market } from '../support/lab.js';
import { forAllMarkets } from '../support/markets.js';
import { cli, folderWith, fresh, readCsv } from '../support/runs.js';
import { clockOf, figuresOf, linesOf, pageText, ran, repeated, town, twoZones } from './support.js';

const REPLAY = 'Supply and demand, interval by interval';
const BOTH = 'Day-ahead and real-time';
const number = (text) => Number(text.replaceAll(',', '').replace('−', '-'));

describe('the figures of a market worked by hand', async () => {
  const figures = figuresOf(await ran(town));

  it('lays history over the prices', () => {
    const prices = linesOf(figures['Energy price by stage']);
    expect(prices[BOTH]).toEqual(repeated([20, 50, 1000]));
    expect(prices['Observed day-ahead']).toEqual(repeated([25, 45, 900]));
    // (5 + 5 + 100) / 3
    expect(figures['Energy price by stage'].text).toContain('mean absolute error 36.67 USD/MWh');
  });

  it('gives each price a third of the duration curve', () => {
    const { points } = figures['Price duration curve'].lines[0];
    const span = (price) => points.filter(([, y]) => y === price).map(([x]) => x);
    expect([1000, 50, 20].map((price) => [span(price)[0], span(price).at(-1)])).toEqual([
      [0, 33.3333],
      [33.3333, 66.6667],
      [66.6667, 100],
    ]);
  });

  it('shows dispatch, shortage and concentration', () => {
    expect(linesOf(figures['Dispatch by technology'])).toEqual({
      coal: repeated([50, 70, 70]),
      gas: repeated([0, 30, 60]),
    });
    expect(linesOf(figures['Demand left unserved at the price cap'])['not served']).toEqual(repeated([0, 0, 20]));
    expect(figures['Who went short the most'].rows).toEqual([['city', '160']]);
    // 70² + 30², and (70² + 60²) / 1.3²
    expect(figures['Herfindahl–Hirschman index'].lines[0].values[0]).toEqual(repeated([10_000, 5800, 5029.59]));
  });

  it('splits profit by source', () => {
    // Gas sells 30 MW at 50 and 60 MW at 1,000, eight times. Its call earns 480, and pays 8 × 10 × (10 + 960).
    const gas = figures["Each agent's profit by source"].rows.find(([id]) => id === 'gas');
    expect(gas.slice(2).map(number)).toEqual([492_000, 0, 0, -77_120, 0, -36_000, 0, 378_880]);
    expect(figures['Financial contracts'].rows).toEqual([['call', 'gas', 'city', '240.0', '160.0', '480', '77,600']]);
  });

  it('holds the curves of each interval, and who set the price', () => {
    const { intervals, text } = figures[REPLAY];
    expect(text).toContain('every interval of the run: 24');
    expect(intervals[1].auctions[0]).toMatchObject({
      verdict: '100.0 MW cleared at 50.00 USD/MWh. The price was set by gas.',
      supply: [
        [0, 20],
        [70, 20],
        [70, 50],
        [130, 50],
      ],
      demand: [
        [0, 1000],
        [100, 1000],
      ],
    });
    expect(intervals[2].auctions[0].verdict).toContain('set by city');
  });
});

it('shows where the network is congested', async () => {
  const figures = figuresOf(await ran({ ...twoZones, stepMinutes: 30 }));
  expect(figures['Where they bind'].rows).toEqual([['tie', '24', '24', '28,800']]);
  expect(linesOf(figures['Day-ahead prices across the network'])).toEqual({
    'The highest of any node': repeated([50], 48),
    'The lowest of any node': repeated([10], 48),
  });
  expect(figures[REPLAY].intervals[0].auctions[0].verdict).toContain('from 10.00 to 50.00');
});

it("agrees with the demo's tables on contracts, stored energy and profit", async () => {
  const folder = await ran('demo', { days: 3 });
  const figures = figuresOf(folder);
  const total = (rows, key) => rows.reduce((sum, row) => sum + Number(row[key]), 0);
  const events = readCsv(join(folder, 'contracts.csv'));
  const ledger = readCsv(join(folder, 'ledger.csv'));
  expect(figures['Agreed between agents'].rows.length).toBeGreaterThan(1);
  for (const [type, , , signed, , exercised, , paid] of figures['Agreed between agents'].rows) {
    const of = (event) => events.filter((row) => row.type === type && row.event === event);
    expect(number(signed)).toBe(of('signed').length);
    expect(number(exercised)).toBeCloseTo(total(of('exercised'), 'power'), 0);
    expect(number(paid)).toBeCloseTo(
      total(
        ledger.filter((row) => row.reason === `${type} strike`),
        'amount',
      ),
      -0.1,
    );
  }
  const stored = linesOf(figures['Energy held in storage and vehicles']).garages;
  const states = readCsv(join(folder, 'states.csv')).filter(
    (row) => row.agent === 'garages' && row.name === 'storedEnergy',
  );
  expect(stored).toEqual(states.map(({ value }) => expect.closeTo(Number(value), 3)));
  const { agents } = JSON.parse(readFileSync(join(folder, 'summary.json'), 'utf8'));
  for (const row of figures["Each agent's profit by source"].rows) {
    expect(number(row.at(-1))).toBeCloseTo(agents[row[0]].profit, -0.1);
  }
  const types = (interval) => figures[REPLAY].intervals[interval].messages.map(([, , type]) => type);
  expect(types(24)).toContain('propose');
  expect(types(30)).toEqual(expect.arrayContaining(['reveal', 'order', 'cleared']));
});

it('leaves a gap, not a zero, where nothing traded', async () => {
  const figures = figuresOf(await ran(market({}, { demand: [0, 100] })));
  expect(linesOf(figures['Energy price by stage'])[BOTH]).toEqual(repeated([null, 50]));
  expect(figures[REPLAY].intervals[0].auctions[0].price).toBeNull();
});

describe('a long run', () => {
  it('has daily means over a clock change, and names the days of its replay view', async () => {
    // Only 1 April, after a day of 23 hours, needs the peaker. The hours before it are 31 × 24 − 1.
    const demand = Array.from({ length: 50 * 24 }, (_, hour) => (hour === 743 + 18 ? 150 : 100));
    const folder = await ran({ ...market({}, { demand }), start: '2026-03-01', days: 50, timeZone: 'Europe/Berlin' });
    const [hours, days] = clockOf(folder).resolutions;
    expect(hours.edges).toHaveLength(50 * 24);
    expect(days.edges[29] - days.edges[28]).toBe(23 * 3600);
    const figures = figuresOf(folder);
    expect(linesOf(figures['Energy price by stage'], 1)[BOTH].slice(30, 33)).toEqual([50, 56.25, 50]);
    const { text, intervals, first } = figures[REPLAY];
    expect(text).toContain("336 of the run's 1,199 intervals");
    expect(text).toContain('1 Apr 2026 (the highest day-ahead price)');
    expect(intervals[first].time).toBe('2026-04-01T18:00:00+02:00');
  });

  it('averages short intervals by the hour', async () => {
    const folder = await ran({ ...town, stepMinutes: 5, days: 32 }, { record: 'results' });
    expect(clockOf(folder).resolutions.map(({ label }) => label)).toEqual(['Hourly means']);
    expect(linesOf(figuresOf(folder)['Dispatch by technology']).gas).toEqual(repeated([30], 32 * 24));
  });

  it('keeps the intervals around the peak where a whole day would not fit', async () => {
    const plants = Array.from({ length: 30 }, (_, i) => ({
      id: `${'<'.repeat(190)}${i}`,
      kind: 'generator',
      capacity: 10,
      marginalCost: i,
    }));
    const demand = Array.from({ length: 288 }, (_, i) => (i === 144 ? 295 : 155));
    const folder = await ran({ stepMinutes: 5, agents: [...plants, { id: 'city', kind: 'retailer', demand }] });
    const { text, intervals, first } = figuresOf(folder)[REPLAY];
    expect(pageText(folder).length).toBeLessThan(4e6);
    expect(intervals[first].time).toContain('T12:00');
    expect(text).toContain(`${intervals[0].time.slice(11, 16)} to ${intervals.at(-1).time.slice(11, 16)}`);
  });
});

describe('when the page is written', () => {
  const week = { ...market({}, uncertain), days: 4 };

  it('follows the record level', async () => {
    expect(existsSync(join(await ran(town, { record: 'prices' }), 'report.html'))).toBe(false);
    const folder = await ran(town, { record: 'results' });
    expect(pageText(folder)).toContain('needs the message log');
    expect(figuresOf(folder)).toHaveProperty('Energy price by stage');
  });

  it('covers the complete days of an unfinished run, and is the same after resume as without a stop', async () => {
    const [out, stop] = [fresh(), new AbortController()];
    const onProgress = (done) => done === 2 && stop.abort();
    await expect(run(week, { out, signal: stop.signal, onProgress })).rejects.toThrow('Stopped');
    expect(await report(out)).toEqual({ file: join(out, 'report.html') });
    expect(pageText(out)).toContain('covers 2 of its 4 days');
    await resume(out);
    expect(pageText(out) === pageText(await ran(week))).toBe(true);
  });

  it("shows a fork's history and its change", async () => {
    const set = { 'agents.gas.marginalCost': 60 };
    const { folder } = await fork(await ran({ ...market(), days: 2 }), { from: '2026-01-06', set, out: fresh() });
    const figures = figuresOf(folder);
    expect(linesOf(figures['Energy price by stage'])[BOTH]).toEqual([...repeated([50]), ...repeated([60])]);
    expect(figures[REPLAY].intervals).toHaveLength(48);
    expect(pageText(folder)).toContain('change on 6 Jan 2026');
  });

  it("runs none of the folder's code", () => {
    const mark = fresh();
    const project = folderWith({
      'scenario.json': JSON.stringify(market({ strategy: { file: './mine.mjs' } })),
      'mine.mjs': `import { writeFileSync } from 'node:fs';
        writeFileSync(${JSON.stringify(mark)}, '');
        export default { order: (view) => view.truthful };`,
    });
    const out = fresh();
    expect(cli(['run', project, '--out', out]).stderr).not.toContain('Error');
    const before = pageText(out);
    for (const file of [mark, join(out, 'report.html')]) rmSync(file);
    expect(JSON.parse(cli(['report', out, '--json']).stdout)).toEqual({ file: join(out, 'report.html') });
    expect(existsSync(mark)).toBe(false);
    expect(pageText(out) === before).toBe(true);
  });

  it('names what is damaged, and does without a damaged log', async () => {
    const folder = await ran(town);
    const warnings = [];
    writeFileSync(join(folder, 'log/2026-01-05.jsonl.gz'), 'junk');
    await report(folder, { onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([expect.stringContaining('2026-01-05.jsonl.gz is damaged')]);
    expect(pageText(folder)).toContain('There is no replay view');
    rmSync(join(folder, 'figures/2026-01-05.json.gz'));
    await expect(report(folder)).rejects.toThrow('2026-01-05.json.gz is missing');
    await expect(report(fresh())).rejects.toThrow(InputError);
  });
});

it('has a page without NaN or Infinity for any market, those with no demand or no trade included', () =>
  forAllMarkets(async (input) => {
    const text = pageText(await ran(input)).replace(/<script>.*?<\/script>/s, '');
    expect(text.match(/.{0,80}(NaN|Infinity|∞|undefined).{0,20}/)).toBeNull();
  }, 25));
