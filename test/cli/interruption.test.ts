import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { cli, command, fresh } from '../support/runs.js';

const args = ['run', 'starter', '--days', '150', '--set', 'agents.gas.strategy=markup'];
const read = (folder, file) => readFileSync(join(folder, file), 'utf8');
const daysIn = (folder) =>
  existsSync(join(folder, 'run.json')) ? readdirSync(join(folder, 'checkpoints')).length : -1;

let whole;
beforeAll(() => {
  whole = fresh();
  expect(cli([...args, '--out', whole]).status).toBe(0);
});

/** Starts the command, and comes back once it has written some days. */
async function started(words, folder, days) {
  const child = spawn(process.execPath, [command, ...words], { stdio: ['ignore', 'ignore', 'pipe'] });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = once(child, 'close').then(([status]) => ({ status, stderr }));
  while (daysIn(folder) < days && child.exitCode === null) await setTimeout(1);
  return { child, ended };
}

function expectResumes(folder) {
  expect(cli(['resume', folder])).toMatchObject({ status: 0 });
  for (const file of ['summary.json', 'prices.csv', 'dispatch.csv', 'ledger.csv'])
    expect(read(folder, file) === read(whole, file), file).toBe(true);
}

test('a run that is killed again and again resumes to the same files', async () => {
  const folder = fresh();
  for (const days of [0, 3, 20, 60]) {
    const { child, ended } = await started(days === 0 ? [...args, '--out', folder] : ['resume', folder], folder, days);
    child.kill('SIGKILL');
    await ended;
  }
  expectResumes(folder);
  expect(cli(['replay', folder]).status).toBe(0);
});

test('a second writer is refused, and Ctrl-C says how to go on', async () => {
  const folder = fresh();
  const { child, ended } = await started([...args, '--out', folder], folder, 1);
  child.kill('SIGSTOP');
  const second = cli(['resume', folder]);
  child.kill('SIGINT');
  child.kill('SIGCONT');
  expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('Another process is writing') });
  expect(await ended).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Stopped after \d+ of 150 days.*powerpit resume/),
  });
  expectResumes(folder);
});

test('a write that fails partway gives a clear message and a run that resumes', () => {
  const folder = fresh();
  // A limit on file size cuts a write short as a full disk does.
  const limited = spawnSync(
    'bash',
    ['-c', 'ulimit -f 200; exec "$@"', '-', process.execPath, command, ...args, '--out', folder],
    { encoding: 'utf8' },
  );
  expect(limited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^Error: Cannot write to .*powerpit resume .*\n$/),
  });
  expectResumes(folder);
});

test('a folder that cannot be made, or is in use, is refused', () => {
  expect(cli([...args, '--out', join(whole, 'summary.json/x')])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Cannot write to'),
  });
  expect(cli([...args, '--out', whole])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('never overwritten'),
  });
});

test('the machine’s zone and locale change nothing', () => {
  const env = { ...process.env, TZ: 'Asia/Kolkata', LC_ALL: 'ar_EG.UTF-8' };
  const { stdout } = cli([...args, '--record', 'prices', '--json', '--out', fresh()], { env });
  expect(JSON.parse(stdout)).toEqual(JSON.parse(read(whole, 'summary.json')));
});
