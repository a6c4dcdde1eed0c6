import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { replay, run, sweep, validate } from '../../src/index.js';
import { cli, command, folderWith, fresh } from '../support/runs.js';

const project = (code, strategy = '{ file: bid.js, timeout: 0.5 }') =>
  folderWith({
    'scenario.yaml': `
start: 2026-01-05
days: 3
agents:
  - { id: gas, kind: generator, capacity: 200, marginalCost: 50, strategy: ${strategy} }
  - { id: town, kind: retailer, demand: 100 }`,
    'bid.js': code,
  });

const onSecondDay = (stuck, sort = '') =>
  `export default ${sort} (view) => { if (view.today.day.index === 1) { ${stuck} } return view.truthful; };`;

test.each([
  ['a loop', onSecondDay('for (;;) try { for (;;); } catch {}')],
  ['a loop after an await', onSecondDay('await null; for (;;);', 'async')],
  ['a promise that never settles', onSecondDay('return new Promise(() => {});')],
])('%s times out in the agent’s name, and the day before is kept', async (_, code) => {
  const out = fresh();
  await expect(run(project(code), { out })).rejects.toThrow(/^Agent "gas" timed out: .*bid.js gave no answer in 0.5 s/);
  expect((await replay(out)).summary).toMatchObject({ days: 1, complete: false });
});

test('so does a loop while a firm’s file loads', async () => {
  const set = { 'agents.gas.owner': 'acme', 'firms.acme.strategy': { file: 'bid.js', timeout: 0.2 } };
  await expect(validate(project('for (;;);', 'cost'), { set })).rejects.toThrow(/^Firm "acme" timed out/);
});

test('in a sweep only the stuck run fails, and the next has a thread', async () => {
  const vary = { days: [2, 1] };
  const { runs } = await sweep(project(onSecondDay('for (;;);')), { vary, workers: 1, out: fresh() });
  expect(runs).toMatchObject([{ error: expect.stringMatching(/^Agent "gas" timed out/) }, { dayAheadPrice: 50 }]);
});

async function until(holds) {
  while (!holds()) await setTimeout(20);
}

function started(folder, out) {
  const child = spawn(process.execPath, [command, 'run', folder, '--out', out], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  return { child, said: (text) => stderr.includes(text), ended: once(child, 'close').then(() => stderr) };
}

test('Ctrl-C ends a loop long before its time-out', async () => {
  const out = fresh();
  const { child, said, ended } = started(
    project(onSecondDay('console.log("in"); for (;;);'), '{ file: bid.js, timeout: 9999 }'),
    out,
  );
  await until(() => said('in\n'));
  // One that comes before the listening thread is up waits for the main thread.
  while (!said('Stopping')) await setTimeout(2000, child.kill('SIGINT'));
  expect(await ended).toMatch(/Agent "gas" was stopped/);
  expect(readdirSync(join(out, 'checkpoints'))).toEqual(['2026-01-05.json.gz']);
});

test.skipIf(!existsSync('/proc/self'))('a run that is killed leaves no program behind', async () => {
  const folder = project('echo $$ > pid; sleep 60 & echo $! >> pid; echo in >&2; wait', '{ command: [sh, bid.js] }');
  const { child, said } = started(folder, fresh());
  await until(() => said('in\n'));
  child.kill('SIGKILL');
  const pids = readFileSync(join(folder, 'pid'), 'utf8').trim().split('\n');
  const stateOf = (pid) => (existsSync(`/proc/${pid}`) ? readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ')[2] : 'Z');
  await expect.poll(() => pids.map(stateOf), { timeout: 20_000 }).toEqual(['Z', 'Z']);
});

test('an error from a strategy’s timer has no stack trace', () => {
  const code = onSecondDay('return new Promise(() => setTimeout(() => null.price));');
  const { status, stderr } = cli(['run', project(code, '{ file: bid.js }'), '--out', fresh()]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^Error: .*'price'.*\n.*POWERPIT_DEBUG.*\n$/)]);
});

test.skipIf(!existsSync('/dev/full'))('nor has output to a full disk', () => {
  const { status, stderr } = cli(['validate', 'starter'], { stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'] });
  expect([status, stderr]).toEqual([1, 'Error: cannot write to standard output: the disk is full\n']);
});
