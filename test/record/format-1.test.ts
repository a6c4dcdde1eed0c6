import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain, fork, learned, replay, report, resume, run } from '../../src/index.js';
import { checkSummary } from '../../src/record/replay/stored-summary.js';
import { root } from '../support/needs.js';
import { fresh, readCsv } from '../support/runs.js';

// The fixtures were written by the first release. They are never made again: a failure here needs a migration.
const fixtures = join(root, 'test/fixtures/format-1');
const stored = JSON.parse(readFileSync(join(fixtures, 'run/summary.json'), 'utf8'));

function copy(name = 'run') {
  const folder = fresh();
  cpSync(join(fixtures, name), folder, { recursive: true });
  return folder;
}

// The town takes 60 MW for 9 hours a day, 100 for 12 and 160 for 3, less a night hour that the clock change skips.
const TOWN_REVENUE = 80 * (3 * (9 * 60 + 12 * 100 + 3 * 160) - 60);

function expectWhole({ folder, summary }) {
  expect(summary).toMatchObject({ complete: true, days: 3 });
  expect(Object.keys(summary.agents)).toEqual(Object.keys(stored.agents));
  expect(summary.agents.town.own).toBeCloseTo(TOWN_REVENUE, 4);
  // On its third day the peaker has raised its markup twice.
  const peak = ({ time, stage, product }) =>
    time.startsWith('2026-03-30T18') && stage === 'day-ahead' && product === 'energy';
  expect(Number(readCsv(join(folder, 'prices.csv')).find(peak).price)).toBeCloseTo(90 * 1.5);
}

test('a scenario of format 1 runs', async () => expectWhole(await run(join(fixtures, 'scenario'), { out: fresh() })));

test('a run of format 1 replays, explains, reports and gives what its learners know', async () => {
  const folder = copy();
  expect((await replay(folder)).summary).toEqual(stored);
  const { auctions } = await explain(folder, { at: '2026-03-30T18:00' });
  expect(auctions.find(({ product }) => product === 'energy').setBy).toEqual(['peaker']);
  expect(readFileSync((await report(folder)).file, 'utf8')).toContain(stored.digest);
  const out = `${fresh()}.csv`;
  await learned(folder, { out });
  expect(readCsv(out)[0].agent).toBe('gas');
});

test('a run of format 1 resumes and forks from its checkpoints', async () => {
  const folder = copy();
  expectWhole(await fork(folder, { from: '2026-03-30', out: fresh() }));
  rmSync(join(folder, 'checkpoints/2026-03-30.json.gz'));
  expectWhole(await resume(folder));
});

const NAMES = ['plain', 'commitment', 'blocks', 'pay-as-bid', 'response', 'network', 'fork', 'results', 'unfinished'];
const summaryOf = (folder) => JSON.parse(readFileSync(join(folder, 'summary.json'), 'utf8'));

/** Gives a call's result with its warnings. */
async function warned(call, folder, options = {}) {
  const warnings = [];
  const result = await call(folder, { ...options, onWarning: (warning) => warnings.push(warning) });
  return { ...result, warnings: warnings.join('\n') };
}

/** A run without a log replays only with `rerun`. */
const replayed = (folder) => warned(replay, folder, { rerun: !existsSync(join(folder, 'log')) });

function edit(folder, file, change) {
  const [path, packed] = [join(folder, file), file.endsWith('.gz')];
  const text = (packed ? gunzipSync(readFileSync(path)) : readFileSync(path)).toString();
  const changed = change(text);
  expect(changed).not.toBe(text);
  writeFileSync(path, packed ? gzipSync(changed) : changed);
}

describe.each(NAMES)('the run "%s" of the first release', (name) => {
  test('replays with its own digest, and reports', async () => {
    const folder = copy(name);
    const { digest } = summaryOf(folder);
    expect(await replayed(folder)).toMatchObject({ summary: { digest }, earlierDays: 2 });
    expect((await replay(folder, { rerun: true })).summary.digest).toBe(digest);
    const { file, warnings } = await warned(report, folder);
    expect(warnings).toBe('');
    expect(readFileSync(file, 'utf8')).toContain(digest);
  });

  test('resumes and forks with a warning, and the mixed folders replay', async () => {
    const folder = copy(name);
    const firstDay = (from) => readCsv(join(from, 'ledger.csv')).filter(({ time }) => time < '2026-01-06');
    const forked = await warned(fork, folder, { from: '2026-01-06', out: fresh() });
    expect(forked.warnings).toMatch(/changes include what today's corrected rules change/);
    rmSync(join(folder, 'checkpoints/2026-01-06.json.gz'));
    for (const mixed of [forked, await warned(resume, folder)]) {
      expect(mixed.warnings).toMatch(/From 2026-01-06 the run follows today's corrected rules/);
      expect(mixed.summary.complete).toBe(true);
      expect(firstDay(mixed.folder)).toEqual(firstDay(join(fixtures, name)));
      expect(await replayed(mixed.folder)).toMatchObject({ summary: mixed.summary, earlierDays: 1 });
    }
  });

  test.skipIf(name === 'results')('explains with the numbers of its tables', async () => {
    const folder = join(fixtures, name);
    const { time, auctions, payments } = await explain(folder, { at: '2026-01-06T09:00' });
    const rows = (file) => readCsv(join(folder, file)).filter((row) => row.time === time);
    expect(payments).toEqual(
      rows('ledger.csv').map(({ payer, payee, reason, amount }) => ({ payer, payee, reason, amount: Number(amount) })),
    );
    for (const { stage, agent, power } of rows('dispatch.csv').filter(({ product }) => product === 'energy')) {
      const { orders } = auctions.find((auction) => auction.stage === stage && auction.product === 'energy');
      expect(orders.find((order) => order.agent === agent)?.power ?? 0).toBe(Number(power));
    }
  });
});

describe('the warning of another result', () => {
  test.each(['plain', 'network', 'fork'])('is absent from "%s", which no correction touches', async (name) => {
    for (const rerun of [false, true])
      expect((await warned(replay, join(fixtures, name), { rerun })).warnings).toBe('');
  });

  test.each([
    // A MW more at 07:00 lets coal ramp a MW higher for four hours, so the price there is now 20 - 4 x (80 - 20).
    ['blocks', '07:00'],
    // From the first hour, the ghost no longer buys back at 20 what it sold at 100.
    ['pay-as-bid', '00:00'],
    // From the first hour, the aggregator delivers its 10 MW once.
    ['response', '00:00'],
  ])('names the first interval of "%s" that a correction changes', async (name, time) => {
    for (const rerun of [false, true])
      expect((await warned(replay, join(fixtures, name), { rerun })).warnings).toContain(`first at 2026-01-05T${time}`);
  });

  test('needs none of the folder’s code, and names the first interval', async () => {
    const folder = copy('plain');
    writeFileSync(join(folder, 'inputs/code/dearer.ts'), 'throw new Error("executed")');
    expect((await replayed(folder)).warnings).toBe('');
    await expect(replay(folder, { rerun: true })).rejects.toThrow(/executed/);
    // As a correction might, this lowers coal's output. The town takes 80 MW in the first hour, and 120 in the second.
    edit(folder, 'run.json', (text) => text.replace('"capacity": 90', '"capacity": 85'));
    expect((await replayed(folder)).warnings).toMatch(/first at 2026-01-05T01:00.*"coal" was 90 and would be 85/);
  });
});

describe('damage to a run of the first release is found', () => {
  const checkpoint = 'checkpoints/2026-01-05.json.gz';
  const other = (text) => text.replace(/(?<="digest": ?")./, (first) => (first === '0' ? '1' : '0'));
  test.each([
    ['commitment', 'log/2026-01-06.jsonl.gz', (text) => text.replace('"standing":false', '"standing":true')],
    ['commitment', 'summary.json', other],
    ['commitment', 'summary.json', (text) => text.replace(/"profit": -?\d+/, '"profit": 7')],
    ['commitment', 'summary.json', (text) => text.replace(/"unservedEnergy".*\n/, '')],
    ['commitment', 'summary.json', (text) => text.replace('"complete": true', '"complete": false')],
    ['commitment', checkpoint, other],
    ['commitment', 'prices.csv', (text) => `${text}x\n`],
    ['commitment', 'ledger.csv', (text) => text.slice(0, 900)],
    ['plain', checkpoint, (text) => text.replace('"dayAhead":[20,', '"dayAhead":[99,')],
    ['unfinished', 'summary.json', other],
    ['results', checkpoint, other],
    ['results', 'states.csv', (text) => text.replace(/(?<=storedEnergy,)\d/, '7')],
    ['network', 'flows.csv', (text) => text.replace(',80,80,60', ',80,80,70')],
  ])('in "%s": %s', async (name, file, change) => {
    const folder = copy(name);
    edit(folder, file, change);
    await expect(replayed(folder)).rejects.toMatchObject({ name: 'RunError', message: expect.stringContaining(file) });
  });

  test('in its input data', async () => {
    const folder = copy();
    edit(folder, 'inputs/data/load.csv', (text) => text.replace(',160', ',161'));
    await expect(replay(folder)).rejects.toThrow(/inputs: town.demand.forecast\[\d+\] is 160 there, but 161/);
  });

  // Each change keeps the table's size.
  test.each([
    ['run', ['prices.csv', 'dispatch.csv', 'ledger.csv', 'contracts.csv', 'states.csv']],
    ['commitment', ['prices.csv', 'dispatch.csv', 'ledger.csv', 'states.csv']],
    ['results', ['prices.csv', 'dispatch.csv', 'ledger.csv']],
  ])('in any character of the tables of "%s"', (name, files) =>
    fc.assert(
      fc.asyncProperty(fc.constantFrom(...files), fc.noBias(fc.nat()), async (file, n) => {
        const folder = copy(name);
        edit(folder, file, (text) => {
          const at = n % text.length;
          return text.slice(0, at) + (text[at] === '1' ? '7' : '1') + text.slice(at + 1);
        });
        await expect(replayed(folder)).rejects.toMatchObject({ name: 'RunError' });
      }),
      { seed: 7, numRuns: 15 },
    ),
  );
});

test.each([
  ['is removed', (checkpoint) => ({ ...checkpoint, rules: undefined })],
  ['is lowered', (checkpoint) => ({ ...checkpoint, rules: 1 })],
  ['is raised', (checkpoint) => ({ ...checkpoint, rules: 99 })],
  ['goes with its checksum', (checkpoint) => ({ ...checkpoint, rules: undefined, rowsHash: undefined })],
])('a day of today’s rules is refused when its mark %s', async (_, change) => {
  const { folder } = await run('starter', { days: 2, start: '2026-01-05', out: fresh() });
  for (const date of ['2026-01-06', '2026-01-05']) {
    edit(folder, `checkpoints/${date}.json.gz`, (text) => JSON.stringify(change(JSON.parse(text))));
    await expect(replay(folder)).rejects.toThrow(/rules/);
  }
});

test('contracts that are signed within the day replay, with and without a log', async () => {
  for (const name of ['late-contracts', 'late-contracts-results']) {
    const { summary } = await replayed(join(fixtures, name));
    expect(summary.digest).toBe(summaryOf(join(fixtures, 'late-contracts')).digest);
  }
  // One of its strategies is financial, which only its orders show.
  expect((await replayed(join(fixtures, 'late-contracts'))).warnings).toBe('');
});

test('new keys in a summary fail no replay, but a lost agent does', () => {
  const { town, ...others } = stored.agents;
  const later = {
    ...stored,
    firms: {},
    totals: { ...stored.totals, emissions: 5 },
    agents: { ...others, town: { ...town, owner: 'city' } },
    prices: stored.prices.map((price) => ({ ...price, median: 1 })),
  };
  expect(() => checkSummary({ path: '.' }, stored, later)).not.toThrow();
  expect(() => checkSummary({ path: '.' }, { ...stored, agents: others }, later)).toThrow(/agents.town is absent/);
});
