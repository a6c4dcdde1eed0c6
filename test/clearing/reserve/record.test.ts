// The manual's market, which has every kind of holder, through a run's folder.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { createGym } from '../../../src/api/gym.js';
import { audit, explain, fork, replay, resume, run } from '../../../src/index.js';
import { root } from '../../support/needs.js';
import { fresh, readCsv } from '../../support/runs.js';

const page = readFileSync(join(root, 'docs/reserve.md'), 'utf8');
const scenario = parse(/```yaml\n(.*?)```/s.exec(page)[1]);
const at = (hour) => `2026-01-05T${String(hour).padStart(2, '0')}:00:00+00:00`;

let original;
beforeAll(async () => {
  original = await run(scenario, { out: fresh(), days: 2 });
});

test('it clears as the manual says, passes the audit and replays', async () => {
  const { folder, summary } = original;
  const held = readCsv(join(folder, 'dispatch.csv'))
    .filter(
      ({ time, stage, product, power }) => time === at(9) && stage === 'real-time' && product !== 'energy' && power > 0,
    )
    .map(({ agent, product, power }) => `${agent} ${product} ${power}`);
  expect(held.sort()).toEqual(['battery spin 10', 'coal spin 2', 'peaker backup 30', 'works spin 3']);
  expect((await audit(folder)).breaches).toEqual([]);
  expect((await replay(folder)).summary).toEqual(summary);
  const { payments } = await explain(folder, { at: '2026-01-05T09:00', agent: 'battery' });
  expect(payments).toContainEqual(expect.objectContaining({ reason: 'day-ahead spin', amount: 80 }));
});

test('it resumes to the same result', async () => {
  const folder = fresh();
  cpSync(original.folder, folder, { recursive: true });
  rmSync(join(folder, 'checkpoints/2026-01-06.json.gz'));
  expect((await resume(folder)).summary).toEqual(original.summary);
});

test('a fork goes on as it was, or without the reserve', async () => {
  const from = (set) => fork(original.folder, { from: '2026-01-06', set, out: fresh() });
  expect((await from({})).summary.digest).toBe(original.summary.digest);
  const { folder } = await from({ 'agents.battery.reserve': false });
  const hours = readCsv(join(folder, 'dispatch.csv')).filter(
    ({ agent, stage, product, power }) =>
      agent === 'battery' && stage === 'day-ahead' && product === 'spin' && power > 0,
  );
  expect(hours).toHaveLength(24);
  expect((await audit(folder)).breaches).toEqual([]);
});

test("a learner's reward includes its store's reserve", async () => {
  const gym = await createGym(scenario, { agents: ['battery'], days: 1 });
  await gym.reset();
  // It orders no energy.
  const { rewards } = await gym.step({ battery: gym.spaces.battery.actions.map(() => -1) });
  expect(rewards.battery).toBeCloseTo(10 * 8 * 24);
});

/** The breaches once some cells of a table's row are changed. */
async function planted(table, match, change) {
  const folder = fresh();
  cpSync(original.folder, folder, { recursive: true });
  const file = join(folder, `${table}.csv`);
  const rows = readCsv(file);
  const row = rows.find((one) => Object.entries(match).every(([key, value]) => one[key] === value));
  Object.assign(row, change);
  writeFileSync(file, `${Papa.unparse(rows, { newline: '\n' })}\n`);
  return (await audit(folder)).breaches.map(({ agent, time, message }) => `${agent} ${time} ${message}`).join('\n');
}

test.each([
  ['battery', 3, 'day-ahead', 'spin', { power: 12 }, /takes 12 MWh, and it has 10 behind it/],
  ['battery', 3, 'day-ahead', 'energy', { power: 4 }, /takes 10 MWh, and it has 6 behind it/],
  ['battery', 3, 'real-time', 'energy', { power: 15 }, /position of 15 MW leaves 5/],
  ['works', 9, 'day-ahead', 'spin', { power: 4 }, /holds 4 MW of upward reserve, but it draws 3 MW/],
  ['works', 9, 'real-time', 'energy', { power: -1 }, /in real time it holds 3 MW of upward reserve, but it draws 1 MW/],
  ['peaker', 5, 'day-ahead', 'backup', { power: 45 }, /while it is off, but a start gives 40 MW within 30 minutes/],
  ['peaker', 5, 'real-time', 'backup', { product: 'spin' }, /while it is off, but spin must be spinning/],
])('the audit names a fault in the row of %s at %i for %s %s', async (agent, hour, stage, product, change, message) => {
  const found = await planted('dispatch', { agent, time: at(hour), stage, product }, change);
  expect(found).toMatch(new RegExp(`${agent} ${at(hour).slice(0, 13)}.*${message.source}`));
});

test('the audit names a plant that stands by too soon after it ran, and a lesser product that is the dearer', async () => {
  const ran = await planted(
    'dispatch',
    { agent: 'peaker', time: at(4), stage: 'day-ahead', product: 'energy' },
    { power: 10 },
  );
  expect(ran).toMatch(/peaker 2026-01-05T05.*it has rested only 0 hours/);
  const dearer = await planted('prices', { time: at(4), stage: 'day-ahead', product: 'backup' }, { price: 9 });
  expect(dearer).toMatch(/spin costs 8, but may stand in for backup at 9/);
});
