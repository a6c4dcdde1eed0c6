import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fork } from '../../src/api/stored/fork.js';
import { explain, replay } from '../../src/api/stored/replay.js';
import { resume, run } from '../../src/api/run.js';
import { sum } from '../../src/math/statistics.js';
import { market, uncertain } from '../support/lab.js';
import { folderWith, fresh, play, readCsv } from '../support/runs.js';

// It asks one `step` more each day.
const creeping = `export default {
  settings: { step: 1 },
  memory: { extra: 0 },
  order: (view, memory) => [50 + memory.extra, 0, 50 + memory.extra, 60],
  learn(review, memory) { memory.extra += review.settings.step; },
};`;

const read = (folder, file) => readFileSync(join(folder, file), 'utf8');
const dailyPrices = (folder) =>
  readCsv(join(folder, 'prices.csv'))
    .filter((row) => row.stage === 'day-ahead' && row.time.includes('T00:'))
    .map((row) => Number(row.price));
const forked = (from, date, set, options) => fork(from, { from: `2026-01-${date}`, set, out: fresh(), ...options });

let original;
beforeAll(async () => {
  const scenario = { ...market({ strategy: { file: './creeping.js' } }, uncertain), days: 5 };
  const folder = folderWith({ 'scenario.json': JSON.stringify(scenario), 'creeping.js': creeping });
  original = await run(folder, { out: fresh() });
  rmSync(folder, { recursive: true });
});

test.each(['05', '07', '09'])('an unchanged fork from day %s is the original, file for file', async (date) => {
  const { folder, changes } = await forked(original.folder, date);
  for (const file of ['summary.json', 'prices.csv', 'ledger.csv'])
    expect(read(folder, file)).toBe(read(original.folder, file));
  expect(changes.rows.every((row) => row.change === 0)).toBe(true);
});

test('history, memory and weather are kept, and the table says what changed', async () => {
  const { folder, summary, changes } = await forked(original.folder, '07', { 'agents.gas.strategy.settings.step': 10 });
  expect(dailyPrices(folder)).toEqual([50, 51, 52, 62, 72]);
  expect(summary.totals.servedEnergy).toBe(original.summary.totals.servedEnergy);
  expect(changes).toMatchObject({ from: '2026-01-07', days: 3 });
  expect(changes.rows[0]).toEqual({ measure: 'price', of: 'day-ahead energy', original: 53, fork: 62, change: 9 });
  const coal = readCsv(join(folder, 'changes.csv')).find((row) => row.of === 'coal');
  expect(Number(coal.change)).toBeCloseTo(9 * 70 * 24 * 3, 6);
});

test('another strategy starts with its own memory', async () => {
  const file = join(folderWith({ 'other.js': creeping.replace('extra: 0', 'extra: 20') }), 'other.js');
  const { folder } = await forked(original.folder, '07', { 'agents.gas.strategy': { file } });
  expect(dailyPrices(folder)).toEqual([50, 51, 70, 71, 72]);
});

test('a fork stands alone: moved, it replays, explains and forks again', async () => {
  const set = { 'agents.gas.strategy.settings.step': 10, 'agents.coal.capacity': [65, 75], 'agents.city.demand': 100 };
  const first = await forked(original.folder, '07', set);
  const moved = fresh();
  renameSync(first.folder, moved);
  const later = await forked(moved, '09', { 'agents.gas.strategy': 'cost' });
  expect(dailyPrices(later.folder)).toEqual([50, 51, 52, 62, 50]);
  // From before the first fork's date, that fork's changes still come on their day.
  const earlier = await forked(moved, '06', { 'agents.gas.strategy.settings.step': 5 });
  expect(dailyPrices(earlier.folder)).toEqual([50, 51, 56, 61, 66]);
  expect((await forked(later.folder, '06')).summary).toEqual(later.summary);

  for (const { folder, summary } of [{ ...first, folder: moved }, later, earlier]) {
    for (const rerun of [false, true]) expect((await replay(folder, { rerun })).summary).toEqual(summary);
    const known = async (date) => (await explain(folder, { at: `2026-01-${date}T01:00` })).knowledge;
    expect(await known('06')).toMatchObject([{ agent: 'city', key: 'demand', dayAhead: 100 }]);
    expect(await known('07')).toMatchObject([{ agent: 'coal', key: 'capacity', dayAhead: 75 }]);
  }
});

test.each([2, 3])('a fork that is stopped after %d days resumes to the same run', async (days) => {
  const set = { 'agents.gas.strategy': 'q-learning' };
  const [out, stop] = [fresh(), new AbortController()];
  const onProgress = (done) => done === days && stop.abort();
  await expect(forked(original.folder, '07', set, { out, signal: stop.signal, onProgress })).rejects.toThrow(/resume/);
  expect((await resume(out)).summary).toEqual((await forked(original.folder, '07', set)).summary);
});

test('a run can be made longer or shorter, at any record level', async () => {
  const scenario = market({ strategy: 'roth-erev', rampUp: 5 }, uncertain);
  const { folder } = await run(scenario, { days: 3, record: 'results', out: fresh() });
  for (const [date, days] of [
    ['08', 6],
    ['06', 2],
  ]) {
    const { summary } = await forked(folder, date, { days });
    expect(summary).toEqual((await play(scenario, { set: { days } })).summary);
  }
});

test('new physics starts from the old state', async () => {
  const agents = [
    { id: 'grid', kind: 'grid', price: [...Array(12).fill(90), ...Array(12).fill(10)] },
    { id: 'plant', kind: 'generator', capacity: 50, marginalCost: 40 },
    { id: 'store', kind: 'storage', power: 10, energy: 100, initialSoc: 1 },
  ];
  const before = await run({ start: '2026-01-05', days: 3, agents }, { out: fresh() });
  const { folder } = await forked(before.folder, '07', {
    'agents.plant.rampUp': 20,
    'market.ramps': 'in-turn',
    'agents.store.energy': 20,
  });
  const sold = (agent) =>
    readCsv(join(folder, 'dispatch.csv'))
      .filter((row) => row.agent === agent && row.stage === 'day-ahead' && row.time.startsWith('2026-01-07'))
      .map((row) => Number(row.power));
  // The plant was off at midnight, and the store can sell only what now fits in it.
  expect(sold('plant').slice(0, 3)).toEqual([20, 40, 50]);
  expect(sum(sold('store').slice(0, 12))).toBeCloseTo(20, 9);
});

test.each([
  ['7', {}, /write a date such as 2026-01-05/],
  ['04', {}, /can be forked from 2026-01-05 to 2026-01-10/],
  ['10', {}, /after the run's end.*--set days=6/],
  ['07', { stepMinutes: 15 }, /cannot change stepMinutes/],
  ['07', { 'agents.coal': null }, /cannot add, remove or rename an agent/],
  ['07', { 'agents.gas.strategy.settings.stepp': 1 }, /no setting "stepp". Did you mean "step"/],
])('a fork from %s with %j is refused, and leaves no folder', async (date, set, message) => {
  const out = fresh();
  const attempt = forked(original.folder, date, set, { out });
  await expect(attempt).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  expect(existsSync(out)).toBe(false);
});
