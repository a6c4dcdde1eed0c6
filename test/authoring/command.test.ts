import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fork } from '../../src/api/stored/fork.js';
import { explain, replay } from '../../src/api/stored/replay.js';
import { resume, run } from '../../src/api/run.js';
import { bundleOf } from '../../src/scenario/inputs/bundle.js';
import { market } from '../support/lab.js';
import { lacks, onPath, root } from '../support/needs.js';
import { folderWith, fresh, load, play } from '../support/runs.js';

const example = readFileSync(join(root, 'runs/python/bid.py'), 'utf8');

const withCommand = (strategy, files) =>
  folderWith({ 'scenario.json': JSON.stringify({ ...market({ strategy }), days: 4 }), ...files });

describe.skipIf(lacks('python3', onPath('python3')))('a strategy in Python', () => {
  test('the shipped example climbs to the peaker, overshoots and turns back', async () => {
    const { prices } = await play('python');
    // It asks 40, 50, 60, 70, then 80 and sells nothing, then 70 and 60.
    expect(prices('real-time').filter((_, i) => i % 24 === 0)).toEqual([40, 50, 60, 70, 75, 70, 60]);
  });

  test('a stored run resumes, reruns and forks once it is moved and its script is gone', async () => {
    const folder = withCommand(
      { command: ['python3', 'bots/my bid;$HOME.py', 'step.txt'] },
      {
        'bots/my bid;$HOME.py': `from lib.steps import step\n${example.replace('"step": 0.1', '"step": step')}`,
        'bots/lib/steps.py': 'import sys\nfrom . import factor\nstep = factor * float(open(sys.argv[1]).read())',
        'bots/lib/__init__.py': 'factor = 2',
        'step.txt': '0.125',
      },
    );
    const whole = await play(folder);
    expect(whole.prices('day-ahead').at(-1)).toBe(50 * 1.75);
    const [out, moved, stop] = [fresh(), fresh(), new AbortController()];
    const onProgress = (done) => done === 2 && stop.abort();
    await expect(run(folder, { out, signal: stop.signal, onProgress })).rejects.toThrow(/Stopped after 2/);
    rmSync(folder, { recursive: true });
    renameSync(out, moved);
    expect((await resume(moved)).summary).toEqual(whole.summary);
    expect((await replay(moved, { rerun: true })).summary).toEqual(whole.summary);
    expect((await fork(moved, { from: '2026-01-07', out: fresh() })).summary).toEqual(whole.summary);
  });

  test.each([
    ['raise ValueError("no bid today")', /exited with status 1: ValueError: no bid today/],
    ['import os; os.kill(os.getpid(), 9)', /was ended by SIGKILL/],
    ['print("debugging")', /not a JSON object: "debugging"/],
    ['print("{}")', /lacks the question's "id"/],
    ['return {"order": [float("nan"), 1]}', /not a JSON object: .*NaN/],
    ['return {"bid": []}', /answered "order" with a wrong "order"/],
    ['return {"error": "no licence"}', /reported: no licence/],
    ['return {"order": [[60, 10], [50, 20]]}', /falling curve/],
    ['import time; time.sleep(60)', /gave no answer in 3 s/],
  ])('%s stops the run with its cause', async (fault, cause) => {
    const script = example.replace('        curve =', `        if question["view"]["interval"] == 3: ${fault}\n$&`);
    const strategy = { command: ['python3', 'bid.py'], timeout: fault.includes('sleep') ? 3 : 60 };
    const error = await play(withCommand(strategy, { 'bid.py': script })).catch((thrown) => thrown);
    expect(error.name).toBe('RunError');
    expect(error.message).toMatch(/^Agent "gas" failed at the day-ahead stage for 2026-01-05T03:00/);
    expect(error.message).toMatch(cause);
  });

  test('it can talk, and is sent a seed that the run decides', async () => {
    const script = `import json, sys
for line in sys.stdin:
    q = json.loads(line)
    seed = q["seed"] if q["type"] == "plan" else globals().get("seed")
    letter = {"type": "letter", "to": "coal", "topic": "seed", "body": seed}
    print(json.dumps({"id": q["id"], "protocol": 1, "talks": ["contracting"], "posts": [letter], "order": []}), flush=True)`;
    const folder = withCommand({ command: ['python3', 'talk.py'] }, { 'talk.py': script });
    const heard = [];
    const coal = { order: () => [], talk: ({ mail }) => (heard.push(...mail.map((one) => one.body)), []) };
    for (const seed of [1, 2, 1]) await play(folder, { set: { seed, days: 2 }, strategies: { coal } });
    expect(new Set(heard).size).toBe(4);
    expect(heard.slice(4)).toEqual(heard.slice(0, 2));
  });

  test('another version of the protocol is refused', async () => {
    const folder = withCommand({ command: ['python3', 'bid.py'] }, { 'bid.py': example.replace('col": 1', 'col": 2') });
    await expect(play(folder)).rejects.toThrow(/failed to start: .* wrong "protocol": must be 1/);
  });

  test.each([
    [{ command: ['python3', 'bid.py'] }, 'bid.py', example, (mark) => `open(${mark}, "w")`],
    [{ file: 'bid.js' }, 'bid.js', 'export default () => [];', (mark) => `require('fs').writeFileSync(${mark}, '');`],
  ])('replay and explain execute nothing of %j', async (strategy, name, text, marking) => {
    const { folder, summary } = await run(withCommand(strategy, { [name]: text }), { days: 1, out: fresh() });
    const mark = fresh();
    writeFileSync(join(folder, 'inputs/code', name), `${marking(JSON.stringify(mark))}\n${text}`);
    expect((await replay(folder)).summary).toEqual(summary);
    await explain(folder, { at: '2026-01-05T12:00' });
    expect(existsSync(mark)).toBe(false);
    await replay(folder, { rerun: true });
    expect(existsSync(mark)).toBe(true);
  });
});

test.each([
  [['python3 bid.py'], /"python3 bid.py" cannot be started: there is no such program. No shell is used/],
  [['./bid.py'], /not executable/],
  [['python3', 'bdi.py'], /there is no file .*bdi.py/],
])('the command %j is bad input', async (command, message) => {
  const attempt = play(withCommand({ command }, { 'bid.py': example }));
  await expect(attempt).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});

test("a virtual environment's interpreter is named, not copied", async () => {
  const files = { 'bid.py': example, '.venv/pyvenv.cfg': '', '.venv/bin/python': '' };
  const folder = withCommand({ command: ['.venv/bin/python', 'bid.py'] }, files);
  const { bundle, copies } = bundleOf(await load(folder));
  expect([...copies.keys()]).toEqual(['code/bid.py']);
  expect(bundle.scenario.agents[1].strategy.command).toEqual([join(folder, '.venv/bin/python'), 'bid.py']);
});
