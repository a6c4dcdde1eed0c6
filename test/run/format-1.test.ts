import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explain, fork, learned, replay, report, resume, run } from '../../src/index.js';
import { root } from '../support/needs.js';
import { fresh, readCsv } from '../support/runs.js';

// The fixtures were written by the first release. They are never made again: a failure here needs a migration.
const fixtures = join(root, 'test/fixtures/format-1');
const stored = JSON.parse(readFileSync(join(fixtures, 'run/summary.json'), 'utf8'));

function copy() {
  const folder = fresh();
  cpSync(join(fixtures, 'run'), folder, { recursive: true });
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
