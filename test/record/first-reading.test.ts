import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explain, fork, replay, report, resume, run, series } from '../../src/index.js';
import { count, workbook, write } from '../data/support.js';
import { plant } from '../support/cases.js';
import { root } from '../support/needs.js';
import { folderWith, fresh, play, readCsv } from '../support/runs.js';

describe('a run whose files the first release read otherwise', () => {
  // That release wrote it, with `timeZone: BST`. Each retailer's demand is a file of another kind.
  const fixture = join(root, 'test/fixtures/format-1/readings');
  const stored = JSON.parse(readFileSync(join(fixture, 'summary.json'), 'utf8'));
  const bills = ({ agents }) => Object.keys(agents).map((id) => [id, Math.round(agents[id].market * 100)]);
  function copy() {
    const folder = fresh();
    cpSync(fixture, folder, { recursive: true });
    return folder;
  }

  test('replays, names those files, explains and reports', async () => {
    const [folder, warnings] = [copy(), []];
    expect((await replay(folder, { onWarning: (text) => warnings.push(text) })).summary.digest).toBe(stored.digest);
    const named = warnings.flatMap((text) => /^(\w+)\.\w+: this run keeps/.exec(text)?.[1] ?? []);
    expect(named.sort().join(' ')).toBe('1904 end est merged quarters sampled steps title uncalculated');
    expect(warnings.join()).not.toContain('another result');
    expect((await explain(folder, { at: '2026-01-06T09:00' })).auctions[0].setBy).toEqual(['7']);
    expect(readFileSync((await report(folder)).file, 'utf8')).toContain(stored.digest);
  });

  test('resumes and forks with the same data, and so does its fork', async () => {
    const folder = copy();
    const forked = await fork(folder, { from: '2026-01-06', out: fresh() });
    const again = await fork(forked.folder, { from: '2026-01-05', out: fresh() });
    rmSync(join(folder, 'checkpoints/2026-01-06.json.gz'));
    for (const later of [forked, again, await resume(folder)]) {
      expect(bills(later.summary)).toEqual(bills(stored));
      expect((await replay(later.folder)).summary.digest).toBe(later.summary.digest);
    }
  });

  test("reads a fork's new file by today's rules", async () => {
    // In Dhaka, 6 January begins at 13:00 EST the day before.
    const file = write(['Time (EST),v', ...count(48, 0).map((h) => `${hour(h)},${h}`)]);
    const set = { 'agents.est.demand': { file, column: 'v' }, days: 2 };
    const error = await fork(fixture, { from: '2026-01-06', set, out: fresh() }).catch((one) => one);
    expect(error.message).toContain('covers 2026-01-05T11:00+06:00');
  });
});

const hour = (h) => new Date(Date.UTC(2026, 0, 5) + h * 3.6e6).toISOString().slice(0, 16).replace('T', ' ');

describe('a scenario of the first release opens, with a warning,', () => {
  const town = (demand) => [plant('gas', 500, 20), { id: 'town', kind: 'retailer', demand }];
  async function served(lines, settings = {}, more = {}) {
    const { summary } = await play({ agents: town({ file: write(lines), column: 'v', ...settings }), ...more });
    return [summary.totals.servedEnergy, summary.warnings.join('\n')];
  }
  const withWarning = (energy, text) => [expect.closeTo(energy), expect.stringContaining(text)];
  // Each hour's value is its number, so the hours 0 to 23 add up to 276.
  const hours = (from, length, row = (h) => hour(h)) => count(length, from).map((h) => `${row(h)},${Math.max(0, h)}`);

  test('where a zone is an abbreviation that stood for its usual place', async () => {
    const file = ['t,v', ...hours(-24, 72)];
    expect(await served(file, { timeZone: 'UTC' }, { timeZone: 'CST' })).toEqual(withWarning(276 + 24 * 6, 'Chicago'));
    expect(await served(file, { timeZone: 'CTT' })).toEqual(withWarning(276 + 24 * 8, 'Shanghai'));
  });

  test('where hours run from 01:00 to 00:00, but not where quarters run from 00:15', async () => {
    const file = ['t,v', ...hours(-23, 48)];
    expect(await served(file)).toEqual(withWarning(276, 'taken as beginnings'));
    await expect(series(write(file), { column: 'v' })).rejects.toThrow('Set stamp');
    await expect(served(['t,v', ...hours(1, 24)])).rejects.toThrow('set stamp to ending');
    await expect(served(['t,v', ...count(192, -95).map((q) => `${hour(q / 4)},1`)])).rejects.toThrow('Set stamp');
  });

  test.each([
    [['# Times in UTC', '# Time zone: CET', 't,v', ...hours(0, 24)], {}, 'Set timeZone'],
    [['time,timestamp,v', ...hours(0, 24, (h) => `${hour(h)},${1767571200 + h * 3600}`)], {}, 'Set timeColumn'],
    [
      ['time_fra,v', ...hours(0, 24, (h) => hour(h + 1))],
      { stamp: 'ending' },
      '"time_fra" gives each interval\'s ending',
    ],
    [['t,bus,v', ...hours(0, 24, (h) => `${hour(h)},1`)], { where: { bus: '1.0' } }, 'took "1.0" for "1"'],
    [['t,1', ...hours(0, 24)], { column: '01' }, 'took "01" for "1"'],
  ])('where a file leaves a doubt (%#)', async (lines, settings, text) => {
    expect(await served(lines, settings)).toEqual(withWarning(276, text));
  });

  test("where a workbook's error is a gap that fillGaps fills, or lies after the last value", async () => {
    const error = { type: 'e', xml: '<v>#DIV/0!</v>' };
    const days = (...cells) => workbook({ A: [['date', 'v'], ...cells.map((v, i) => [{ serial: 46026 + i }, v])] });
    expect(await served(days(10, error, 30), { fillGaps: 'linear' })).toEqual(withWarning(480, '#DIV/0! in cell B3'));
    expect(await served(days(10, 20, error))).toEqual(withWarning(480, '#DIV/0! in cell B4'));
    await expect(served(days(10, error, 30))).rejects.toThrow('#DIV/0! in cell B3');
  });

  test('where tables write one number in two ways', async () => {
    const folder = folderWith({ 'plants.csv': 'id,node,capacity,marginalCost\n1.0,1.0,90,10\n2.0,2.0,90,30\n' });
    writeFileSync(
      join(folder, 'scenario.yaml'),
      `start: 2026-01-05
network: { nodes: [1, 2], lines: [{ from: 1.0, to: 02, reactance: 0.1, limit: 40 }] }
agents: [{ table: plants.csv, kind: generator }, { id: town, kind: retailer, node: 2, demand: 50 }]
contracts: [{ type: cfd, seller: 1, buyer: town, quantity: 1, strike: 12 }]`,
    );
    const warnings = [];
    const set = { 'agents.2.marginalCost': 35 };
    const done = await run(folder, { set, out: fresh(), onWarning: (text) => warnings.push(text) });
    expect(warnings.join()).toContain('network.lines[0].from is "1.0", and was taken for "1", and likewise 4 more');
    expect(done.summary.totals.productionCost).toBeCloseTo(24 * (40 * 10 + 10 * 35));
    expect(done.summary.agents['1.0'].contracts).toBeCloseTo(24 * (12 - 10));
    expect(readCsv(join(done.folder, 'flows.csv'))[0]).toMatchObject({ from: '1', to: '2' });
  });
});
