import { cpSync, linkSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { audit, diff, explain, foresight, fork, learned, replay, report, resume, run, sweep } from '../../src/index.js';
import { cutTable, readBytes } from '../../src/record/table-file.js';
import { root } from '../support/needs.js';
import { folderWith, fresh } from '../support/runs.js';

const hours = Array.from({ length: 72 }, (_, i) => `${new Date(Date.UTC(2026, 0, 5, i)).toISOString()},${100 + i}`);
const TABLES = ['prices.csv', 'dispatch.csv', 'ledger.csv', 'contracts.csv', 'states.csv'];
const read = (...path) => readFileSync(join(...path), 'utf8');
const filesIn = (folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' });

let project, original;
beforeAll(async () => {
  project = folderWith({
    'scenario.yaml': `
start: 2026-01-05
days: 3
firms: [{ id: acme, strategy: { file: bid.js } }]
agents:
  - { id: coal, kind: generator, capacity: 90, marginalCost: 20, owner: acme }
  - { id: gas, kind: generator, capacity: 200, marginalCost: 50 }
  - { id: store, kind: storage, power: 5, energy: 10 }
  - { id: town, kind: retailer, demand: { file: load.csv, column: MW } }`,
    'load.csv': ['time,MW', ...hours].join('\n'),
    'bid.js': 'export default { memory: { level: 7 },\n order: (view) => view.truthful };\n',
    'private.json': '"private"',
  });
  original = await run(project, { out: fresh() });
});

function copy(from = original.folder) {
  const folder = fresh();
  cpSync(from, folder, { recursive: true });
  return folder;
}

function edit(folder, file, change) {
  const [path, packed] = [join(folder, file), file.endsWith('.gz')];
  const text = (packed ? gunzipSync(readFileSync(path)) : readFileSync(path)).toString();
  writeFileSync(path, packed ? gzipSync(change(text)) : change(text));
}

const editJson = (folder, file, change) =>
  edit(folder, file, (text) => {
    const value = JSON.parse(text);
    change(value);
    return JSON.stringify(value);
  });

const forked = (folder, from = '2026-01-06') => fork(folder, { from, out: fresh() });
const COMMANDS = [
  replay,
  resume,
  audit,
  report,
  learned,
  foresight,
  forked,
  (folder) => explain(folder, { at: '2026-01-05T10:00' }),
  (folder) => diff(original.folder, folder, { out: fresh() }),
];

test.each(['prices.csv', 'summary.json', 'report.html.part', 'inputs/data/load.csv', 'checkpoints'])(
  'every command refuses a link in place of %s',
  async (file) => {
    const folder = copy();
    rmSync(join(folder, file), { recursive: true, force: true });
    symlinkSync(join(original.folder, file), join(folder, file));
    for (const command of COMMANDS) await expect(command(folder)).rejects.toThrow(`${file} is a link`);
  },
);

test('an experiment does not write through its journal', async () => {
  const out = folderWith({ 'sweep.csv': '' });
  symlinkSync(join(project, 'private.json'), join(out, 'journal.jsonl'));
  await expect(sweep('starter', { vary: { days: [1] }, out })).rejects.toThrow('journal.jsonl is a link');
  expect(read(project, 'private.json')).toBe('"private"');
});

test('a table that another folder shares is not written to', async () => {
  const [folder, other] = [copy(), fresh()];
  linkSync(join(folder, 'prices.csv'), other);
  rmSync(join(folder, 'checkpoints/2026-01-07.json.gz'));
  editJson(folder, 'run.json', ({ scenario }) => (scenario.agents[1].marginalCost = 60));
  await resume(folder);
  expect(read(other)).toBe(read(original.folder, 'prices.csv'));
});

test.each([
  ['the scenario', ({ scenario }, path) => (scenario.agents[3].demand.file = path)],
  ['the paths', ({ paths }, path) => (paths['load.csv'] = `${'../'.repeat(30)}${path}`)],
  ['a table', ({ scenario }, path) => scenario.agents.push({ table: path })],
])('every command refuses a file outside that is named in %s', async (_, change) => {
  const folder = copy();
  editJson(folder, 'run.json', (manifest) => change(manifest, join(project, 'load.csv')));
  for (const command of COMMANDS) await expect(command(folder)).rejects.toThrow('lies outside');
});

test('a fork takes along no file that the folder’s code names outside it, nor one from the working folder', async () => {
  const folder = copy();
  edit(folder, 'inputs/code/bid.js', (text) => `${text}// from '${'../'.repeat(30)}${project}/private.json'`);
  const script = `require('readline').createInterface({ input: process.stdin })
    .on('line', (line) => console.log(JSON.stringify({ id: JSON.parse(line).id, protocol: 1, order: [] })))`;
  const command = [process.execPath, '-e', script, join(project, 'private.json'), 'package.json'];
  editJson(folder, 'run.json', ({ scenario }) => (scenario.agents[1].strategy = { command }));
  expect(filesIn((await forked(folder)).folder).filter((file) => /private|package/.test(file))).toEqual([]);
});

function withWindowsEndings(from?) {
  const folder = copy(from);
  for (const file of filesIn(folder).filter((one) => /\.(csv|json|js|ts|html)$/.test(one)))
    edit(folder, file, (text) => text.replaceAll('\n', '\r\n'));
  return folder;
}

test('Windows line endings change nothing', async () => {
  const folder = withWindowsEndings();
  for (const rerun of [false, true]) expect((await replay(folder, { rerun })).summary).toEqual(original.summary);
  expect((await audit(folder)).breaches).toEqual([]);
  expect(await foresight(folder)).toEqual(await foresight(original.folder));
  expect((await diff(original.folder, folder, { out: fresh() })).settings).toEqual([]);
  const branch = await forked(folder, '2026-01-07');
  rmSync(join(folder, 'checkpoints/2026-01-07.json.gz'));
  await resume(folder);
  for (const file of TABLES)
    for (const one of [folder, branch.folder]) expect(read(one, file)).toBe(read(original.folder, file));
});

test('nor do they in a folder of the first release', async () => {
  const stored = join(root, 'test/fixtures/format-1/run');
  const folder = withWindowsEndings(stored);
  expect((await replay(folder)).summary).toEqual(JSON.parse(read(stored, 'summary.json')));
  const [plain, windows] = [await forked(stored, '2026-03-30'), await forked(folder, '2026-03-30')];
  expect(windows.summary).toEqual(plain.summary);
  expect(read(windows.folder, 'ledger.csv')).toBe(read(plain.folder, 'ledger.csv'));
});

test('a long table with mixed endings reads as it was written', () => {
  const path = fresh();
  const offset = fc.nat(600_000);
  const holds = (shift, every, from, to) => {
    const rows = ['x'.repeat(shift), ...Array.from({ length: 300_000 }, (_, i) => String(i % 10))];
    const written = `${rows.join('\n')}\n`;
    writeFileSync(path, rows.map((row, i) => row + (i % every ? '\n' : '\r\n')).join(''));
    expect(readBytes(path, from, to).toString() === written.slice(from, to)).toBe(true);
    cutTable(path, to);
    expect(read(path) === written.slice(0, to)).toBe(true);
  };
  // One of these has a line's two last bytes on either side of a block's end.
  const examples = [0, 1, 2].map((shift): [number, number, number, number] => [shift, 1, 1, 599_999]);
  fc.assert(fc.property(fc.nat(9), fc.integer({ min: 1, max: 3 }), offset, offset, holds), {
    seed: 1,
    numRuns: 8,
    examples,
  });
});

test.each([
  ['of another length', (text) => text.replace(',50,', ',50.0,'), /prices.csv is missing, cut short or changed/],
  ['different', (text) => text.replaceAll(',50,', ',51,'), /was changed after the run/],
])('a table that an edit has made %s is not cut', async (_, change, message) => {
  const folder = copy();
  edit(folder, 'prices.csv', change);
  const edited = read(folder, 'prices.csv');
  for (const command of [resume, forked]) await expect(command(folder)).rejects.toThrow(message);
  expect(read(folder, 'prices.csv')).toBe(edited);
});

test.each([
  ['a firm’s memory', ({ firms }) => (firms[0].memory.level = 8)],
  ['a store’s state', ({ agents }) => (agents[3].state = {})],
  ['the accounts', ({ accounts }) => accounts.agents.sold[0]++],
  ['the checksum', (checkpoint) => delete checkpoint.checksum],
])('a change to %s in a checkpoint is found', async (_, change) => {
  const folder = copy();
  editJson(folder, 'checkpoints/2026-01-05.json.gz', change);
  for (const command of [replay, forked]) await expect(command(folder)).rejects.toThrow('05.json.gz was changed');
});

test('replay finds changed figures', async () => {
  const folder = copy();
  editJson(folder, 'figures/2026-01-06.json.gz', (series) => series.pop());
  await expect(replay(folder)).rejects.toThrow('figures/2026-01-06.json.gz was changed');
});
