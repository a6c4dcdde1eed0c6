import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { sweep, worker } from '../../src/api/experiment.js';
import { background, journalled, market, started, uncertain, until } from '../support/lab.js';
import { lacks, onPath } from '../support/needs.js';
import { folderWith, fresh, play } from '../support/runs.js';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startRedis() {
  const port = await freePort();
  const dir = folderWith({ empty: '' });
  const server = background('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', dir]);
  await until(() => server.stdout.includes('Ready to accept'));
  return { server, queue: `redis://127.0.0.1:${port}` };
}

const digests = ({ runs }) => runs.map((run) => run.digest);

describe.skipIf(lacks('redis-server', onPath('redis-server')))('a queue', () => {
  let queue;
  beforeAll(async () => {
    ({ queue } = await startRedis());
  });

  async function startWorker(...flags) {
    // A killed worker cannot clear its folder away, so that lies within the tests' own.
    const cwd = folderWith({ empty: '' });
    const one = started(['worker', '--queue', queue, '--workers', 1, ...flags], {
      cwd,
      env: { ...process.env, TMPDIR: cwd },
    });
    await until(() => one.stderr.includes('Waiting for runs'));
    return one;
  }

  test('two workers give the digests of a local sweep, and one that is killed loses and repeats nothing', async () => {
    const signals = folderWith({ hold: '' });
    const hours = Array.from(
      { length: 24 },
      (_, hour) => `2026-01-05T${String(hour).padStart(2, '0')}:00Z,${90 + hour}`,
    );
    const demand = { forecast: { file: 'load.csv', column: 'MW' }, error: { sd: 5 } };
    const strategy = { file: 'code/mine.ts', settings: { hold: join(signals, 'hold') } };
    const folder = folderWith({
      'scenario.json': JSON.stringify(market({ strategy }, { demand })),
      'load.csv': ['time,MW', ...hours].join('\n'),
      'code/markup.ts': 'export const markup: number = 0.2;',
      'code/mine.ts': `import { existsSync } from 'node:fs';
        import { setTimeout } from 'node:timers/promises';
        import { shade } from 'powerpit';
        import { markup } from './markup.js';
        export default async (view) => {
          while (existsSync(view.settings.hold)) await setTimeout(10);
          return shade(view, { markup });
        };`,
    });
    const options = { vary: { 'agents.coal.capacity': [60, 70] }, seeds: 3 };
    const workers = await Promise.all([1, 2, 3].map(() => startWorker('--allow-code', '--lease', 3)));
    const out = fresh();
    const queued = sweep(folder, { ...options, queue, out });

    // Each worker is held within its first run. All that they need has then come through the queue.
    await until(() => workers.every((one) => one.stderr.includes('Started')));
    const [victim, ...survivors] = workers;
    victim.child.kill('SIGKILL');
    await victim.ended;
    rmSync(join(signals, 'hold'));
    const result = await queued;

    expect(victim.stderr).not.toContain('Finished');
    expect(journalled(out).sort()).toEqual([0, 1, 2, 3, 4, 5]);
    expect(result.runs[0].dayAheadPrice).toBeCloseTo(60, 9);
    expect(result.runs).toEqual((await sweep(folder, { ...options, workers: 1, out: fresh() })).runs);
    expect(new Set(digests(result)).size).toBe(6);
    for (const one of survivors) {
      one.child.kill('SIGTERM');
      expect(await one.ended).toBe(0);
      expect(one.stdout).toMatch(/Finished [1-9] runs?; 0 failed/);
    }
  });

  test('a worker runs no code unless it is allowed to, and a stopped sweep goes on', async () => {
    const folder = folderWith({
      'scenario.json': JSON.stringify(market({}, uncertain)),
      'mine.js': `import { writeFileSync } from 'node:fs';
        export default { order: (view) => view.truthful, plan: ({ settings }) => writeFileSync(settings.mark, '') };`,
    });
    const mark = join(folder, 'mark');
    const vary = { 'agents.gas.strategy': ['cost', { file: 'mine.js', settings: { mark } }] };
    const out = fresh();
    const halt = new AbortController();
    const stopped = sweep(folder, { vary, queue, out, signal: halt.signal, onProgress: () => halt.abort() });
    await expect(stopped).rejects.toThrow(/Stopped after 0 of 2 runs/);

    const stop = new AbortController();
    const working = worker({ queue, workers: 1, signal: stop.signal });
    const { runs } = await sweep(folder, { vary, queue, out });
    stop.abort();
    expect(await working).toEqual({ completed: 1, failed: 1 });
    expect(runs[0].digest).toBe((await play(folder)).summary.digest);
    expect(runs[1].error).toMatch(/strategy of "gas" is a file or a command.*--allow-code/);
    expect(existsSync(mark)).toBe(false);
  });

  test('a Redis that goes away, or is not there, gives a clear error without the password', async () => {
    const own = await startRedis();
    const lost = sweep(market(), {
      queue: own.queue,
      out: fresh(),
      onProgress: () => setTimeout(() => own.server.child.kill(), 500),
    });
    await expect(lost).rejects.toThrow(/Give the same command and --out again|Cannot reach Redis/);
    await own.server.ended;

    const out = fresh();
    const url = own.queue.replace('//', '//:secret@');
    const message = `Cannot reach Redis at ${own.queue}: connect ECONNREFUSED`;
    await expect(sweep(market(), { queue: url, out })).rejects.toThrow(message);
    await expect(worker({ queue: url })).rejects.toThrow(message);
    expect(existsSync(out)).toBe(false);
  });
});
