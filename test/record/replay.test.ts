import {
  appendFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { explain, replay, resume, run } from '../../src/index.js';
import { forAllMarkets } from '../support/markets.js';
import { folderWith, fresh, readCsv } from '../support/runs.js';

const hours = Array.from({ length: 72 }, (_, i) => `${new Date(Date.UTC(2026, 0, 5, i)).toISOString()},${100 + i}`);
const project = (strategy = '') =>
  folderWith({
    'scenario.yaml': `
start: 2026-01-05
days: 3
agents:
  - { id: coal, kind: generator, capacity: 90, marginalCost: 20 }
  - { id: gas, kind: generator, capacity: 200, marginalCost: 50, strategy: { file: ./code/bid.ts } }
  - { id: town, kind: retailer, demand: { forecast: { file: load.csv, column: MW }, error: { sd: 3 } } }`,
    'load.csv': ['time,MW', ...hours].join('\n'),
    'code/step.ts': 'export const step: number = 0.01;',
    'code/bid.ts': `import { step } from './step.js';
export default { memory: { calls: 0 }, order(view, memory, random) {
  ${strategy}
  return [[50 + step * memory.calls++ + random.uniform(), 200]];
} };`,
  });

let original;
beforeAll(async () => {
  const source = project();
  original = await run(source, { out: fresh() });
  rmSync(source, { recursive: true });
});

function copy() {
  const folder = fresh();
  cpSync(original.folder, folder, { recursive: true });
  return folder;
}

function editLog(folder, change) {
  const path = join(folder, 'log/2026-01-06.jsonl.gz');
  writeFileSync(path, gzipSync(change(gunzipSync(readFileSync(path)).toString())));
}

test('a moved run replays both ways with its sources gone, and again in one process', async () => {
  const moved = fresh();
  renameSync(copy(), moved);
  for (const rerun of [false, true, true, false])
    expect((await replay(moved, { rerun })).summary).toEqual(original.summary);
});

test('replay and explain run none of the folder’s code', async () => {
  const folder = copy();
  writeFileSync(join(folder, 'inputs/code/bid.ts'), 'throw new Error("executed")');
  expect((await replay(folder)).summary.digest).toBe(original.summary.digest);
  expect((await explain(folder, { at: '2026-01-06T05:00' })).auctions[0].setBy).toEqual(['gas']);
  await expect(replay(folder, { rerun: true })).rejects.toThrow(/executed/);
});

test('any market replays, and resumes after its first day, exactly', () =>
  forAllMarkets(async (market) => {
    const { folder, summary } = await run(market, { out: fresh() });
    expect((await replay(folder)).summary).toEqual(summary);
    rmSync(join(folder, 'checkpoints/2026-03-29.json.gz'));
    expect((await resume(folder)).summary).toEqual(summary);
  }, 12));

describe('replay names', () => {
  const log = 'log/2026-01-06.jsonl.gz';
  test.each([
    [
      'a changed order',
      (folder) => editLog(folder, (text) => text.replace('[20,0,20,90]', '[20,0,20,80]')),
      /06.jsonl.gz line \d+, the day-ahead energy "cleared" message for 2026-01-06T00:00.*powers of "coal" is 90 there, but 80/,
    ],
    [
      'a change that moves no price',
      (folder) => editLog(folder, (text) => text.replace('[20,0,20,90]', '[21,0,21,90]')),
      /06.jsonl.gz was changed/,
    ],
    [
      'a garbled order',
      (folder) => editLog(folder, (text) => text.replace('"curves":[[20,0,20,90]', '"curves":7,"x":[0')),
      /06.jsonl.gz is damaged/,
    ],
    [
      'lost lines',
      (folder) => editLog(folder, (text) => text.split('\n').slice(0, 40).join('\n')),
      /06.jsonl.gz is cut short/,
    ],
    ['half a line', (folder) => editLog(folder, (text) => text.slice(0, -9)), /06.jsonl.gz is damaged: line \d+/],
    ['a cut file', (folder) => truncateSync(join(folder, log), 500), /06.jsonl.gz is damaged/],
    ['a missing file', (folder) => rmSync(join(folder, log)), /06.jsonl.gz is missing/],
    ['a missing last day', (folder) => rmSync(join(folder, 'checkpoints/2026-01-07.json.gz')), /07.json.gz is missing/],
    ['a cut table', (folder) => truncateSync(join(folder, 'ledger.csv'), 900), /ledger.csv line \d+/],
    ['an added row', (folder) => appendFileSync(join(folder, 'prices.csv'), 'x\n'), /prices.csv line 146 comes after/],
    [
      'a changed summary',
      (folder) => writeFileSync(join(folder, 'summary.json'), JSON.stringify({ ...original.summary, totals: {} })),
      /summary.json: totals.servedEnergy/,
    ],
  ])('%s', async (_, damage, message) => {
    const folder = copy();
    damage(folder);
    await expect(replay(folder)).rejects.toThrow(message);
  });

  test('the first order that a rerun makes differently', async () => {
    const folder = copy();
    writeFileSync(join(folder, 'inputs/code/step.ts'), 'export const step = 0.02;');
    await expect(replay(folder, { rerun: true })).rejects.toThrow(
      /05.jsonl.gz line \d+, the "orders" message from "gas".*curves\[1\]\[0\]/,
    );
  });
});

test('a failing strategy leaves its completed days readable', async () => {
  const out = fresh();
  const source = project('if (view.today.day.index === 2 && view.interval === 5) return [[NaN, 1]];');
  await expect(run(source, { out })).rejects.toThrow(/"gas" failed at the day-ahead stage for 2026-01-07T05:00/);
  expect(readCsv(join(out, 'prices.csv'))).toHaveLength(2 * 48);
  expect((await replay(out)).summary).toMatchObject({ days: 2, complete: false });
  expect((await explain(out, { at: '2026-01-06 23:30', agent: 'town' })).time).toBe('2026-01-06T23:00:00+00:00');
});

test('memory that a checkpoint cannot hold is refused by name', async () => {
  await expect(run(project('memory.best = -Infinity;'), { out: fresh() })).rejects.toThrow(
    /"gas".*memory.best is -Infinity/,
  );
});

test('the record level decides the files, and not the digest', async () => {
  const [results, prices] = await Promise.all(
    ['results', 'prices'].map((record) => run(project(), { out: fresh(), record })),
  );
  expect([results.summary.digest, prices.summary.digest]).toEqual([original.summary.digest, original.summary.digest]);
  expect(readdirSync(prices.folder)).toEqual(['prices.csv', 'summary.json']);
  expect(readdirSync(results.folder)).not.toContain('log');
  await expect(replay(results.folder)).rejects.toThrow(/--record full/);
  expect((await replay(results.folder, { rerun: true })).summary.digest).toBe(original.summary.digest);
});

test('the ledger adds up to the summary', () => {
  const rows = readCsv(join(original.folder, 'ledger.csv'));
  for (const [id, { market }] of Object.entries(original.summary.agents)) {
    const net = rows.reduce((total, row) => total + Number(row.amount) * ((row.payee === id) - (row.payer === id)), 0);
    expect(net).toBeCloseTo(market, 5);
  }
});

test('explain shows what an agent knew, did and was paid', async () => {
  const { folder } = await run('test/reference/scenarios/two-settlement.yaml', { out: fresh() });
  const { auctions, knowledge, payments } = await explain(folder, { at: '2026-01-05T12:00', agent: 'wind' });
  expect(auctions.map(({ setBy, orders: [{ power, price }] }) => [setBy, power, price])).toEqual([
    [['coal'], 40, 20],
    [['gas'], 20, 50],
  ]);
  expect(knowledge).toEqual([{ agent: 'wind', key: 'availability', dayAhead: 0.8, intermediate: 0.8, realTime: 0.4 }]);
  expect(payments.map(({ payer, amount }) => [payer, amount])).toEqual([
    ['iso', 800],
    ['wind', 1000],
  ]);
  await expect(explain(folder, { at: '2026-01-06T00:00' })).rejects.toThrow(/outside the run/);
});
