import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sweep } from '../../src/api/experiment.js';
import { parseGrid } from '../../src/experiment/grid.js';
import { seedsFrom } from '../../src/experiment/trial.js';
import { journalled, market, started, uncertain, until } from '../support/lab.js';
import { folderWith, fresh, play, readCsv } from '../support/runs.js';

test('--vary takes inline YAML, commas and all', () => {
  expect(parseGrid(['a.b=1,2.5', 'c=cost,{name: markup, factor: 2},[1,2],"x,y"'])).toEqual({
    'a.b': [1, 2.5],
    c: ['cost', { name: 'markup', factor: 2 }, [1, 2], 'x,y'],
  });
  expect(() => parseGrid(['days'])).toThrow(/write PATH=A,B/);
  expect(() => parseGrid(['days=1', 'days=2'])).toThrow(/given twice/);
});

test("seeds start with the scenario's own, and never repeat", () => {
  expect(seedsFrom(7, 3)).toEqual([7, 8, 9]);
  expect(seedsFrom('wet', 3)).toEqual(['wet', 'wet-2', 'wet-3']);
  expect(new Set(seedsFrom(1e20, 3)).size).toBe(3);
});

test('each run is a row in a fixed order, with the digest of the same run made alone', async () => {
  const scenario = market({}, uncertain);
  const vary = {
    'agents.gas.marginalCost': [40, 60],
    'agents.gas.strategy': ['cost', { name: 'markup', factor: 1.5 }],
  };
  const out = fresh();
  const { runs } = await sweep(scenario, { vary, seeds: 2, workers: 2, out });
  for (const { settings, seed, digest } of runs) {
    expect(digest).toBe((await play(scenario, { set: { ...settings, seed } })).summary.digest);
  }
  const rows = readCsv(join(out, 'sweep.csv'));
  expect(rows.map((row) => Number(row.dayAheadPrice))).toEqual([40, 40, 60, 60, 60, 60, 90, 90]);
  expect(rows[3]).toMatchObject({
    'agents.gas.marginalCost': '40',
    'agents.gas.strategy': '{"name":"markup","factor":1.5}',
    seed: '2',
    'profit.coal': String((60 - 20) * 70 * 24),
    error: '',
  });

  // The same sweep finds its results; another is kept out.
  writeFileSync(join(out, 'sweep.csv'), 'notes');
  expect((await sweep(scenario, { vary, seeds: 2, out })).runs).toEqual(runs);
  await expect(sweep(scenario, { vary, seeds: 3, out })).rejects.toThrow(/holds another experiment/);
  expect(readFileSync(join(out, 'sweep.csv'), 'utf8')).toBe('notes');
});

test('a run that is invalid, throws or ends its thread does not lose the others', async () => {
  const folder = folderWith({
    'moody.js': `export default ({ settings, truthful }) => {
      if (settings.mood === 'throw') throw new Error('not today');
      if (settings.mood === 'exit') process.exit(3);
      return truthful;
    };`,
  });
  const moods = ['throw', 'exit', 'fine'].map((mood) => ({ file: join(folder, 'moody.js'), settings: { mood } }));
  const out = fresh();
  const result = await sweep(market(), {
    vary: { 'agents.gas.strategy': ['cost', 'cots', ...moods] },
    workers: 1,
    out,
  });
  expect(result.failed).toBe(3);
  const rows = readCsv(join(out, 'sweep.csv'));
  expect(rows.map((row) => row.dayAheadPrice)).toEqual(['50', '', '', '', '50']);
  [/^$/, /Did you mean "cost"/, /"gas" failed .* not today/, /thread ended.* 3/, /^$/].forEach((error, i) =>
    expect(rows[i].error).toMatch(error),
  );
});

test('a sweep that is stopped by Ctrl-C, and then killed, goes on to the same table', async () => {
  const folder = folderWith({ 'scenario.json': JSON.stringify({ ...market({}, uncertain), days: 20 }) });
  const out = fresh();
  const args = ['sweep', folder, '--seeds', 40, '--workers', 1, '--out', out];
  const first = started(args);
  await until(() => journalled(out).length >= 2);
  first.child.kill('SIGINT');
  expect(await first.ended).toBe(1);
  expect(first.stderr).toMatch(/Stopped after \d+ of 40 runs. Give the same command/);

  const kept = journalled(out).length;
  const second = started(args);
  await until(() => journalled(out).length > kept);
  second.child.kill('SIGKILL');
  await second.ended;
  appendFileSync(join(out, 'journal.jsonl'), '{"run":39,"dig');

  const { runs } = await sweep(folder, { seeds: 40, workers: 1, out });
  expect(journalled(out)).toEqual([...Array(40).keys()]);
  for (const i of [0, kept, 39])
    expect(runs[i].digest).toBe((await play(folder, { set: { seed: i + 1 } })).summary.digest);
  expect(readCsv(join(out, 'sweep.csv')).map((row) => row.digest)).toEqual(runs.map((run) => run.digest));
});

test('a strategy that is edited during a sweep fails the later runs, and is not mixed in', async () => {
  const file = join(folderWith({ 'mine.js': 'export default () => [60, 60];' }), 'mine.js');
  const onProgress = (done) => done === 1 && writeFileSync(file, 'export default () => [70, 60];');
  const { runs } = await sweep(market({ strategy: { file } }), { seeds: 2, workers: 1, out: fresh(), onProgress });
  expect(runs).toMatchObject([{ dayAheadPrice: 60 }, { error: `${file} was changed after the experiment began` }]);
});

const thousand = [...Array(1000).keys()];

test.each([
  [{ vary: { 'agents.gas.capcity': [1, 2] } }, /Did you mean "capacity"/],
  [{ vary: { days: [] } }, /needs a list of values/],
  [{ vary: { seed: [1, 2] }, seeds: 2 }, /both choose the seeds/],
  [{ vary: { a: thousand, b: thousand, c: thousand } }, /1000000000 runs, but the limit is 100000/],
  [{ workers: 0 }, /workers is 0/],
  [{ queue: '127.0.0.1:6379' }, /must be a URL such as redis:/],
])('bad options are refused before any work (%#)', async (options, message) => {
  const out = fresh();
  const attempt = sweep(market(), { out, ...options });
  await expect(attempt).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  expect(existsSync(out)).toBe(false);
});

test("a folder with someone's files in it is refused", async () => {
  await expect(sweep(market(), { out: folderWith({ 'notes.txt': 'mine' }) })).rejects.toThrow(/never overwritten/);
});
