import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import Papa from 'papaparse';

export const root = resolve(import.meta.dirname, '../..');

/** docs/validation.md says what goes in this folder. */
export const publicData = resolve(process.env.POWERPIT_DATA ?? join(root, 'data'));

const scratch = mkdtempSync(join(tmpdir(), 'powerpit-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** A path that does not exist yet, and is removed at the end. */
export const fresh = () => join(mkdtempSync(join(scratch, 'case-')), 'out');

export function hasPublicData() {
  const found = existsSync(publicData);
  if (!found) console.log('  skipped: this needs the public data, in the folder that POWERPIT_DATA names');
  return found;
}

export const rowsOf = (file) => Papa.parse(readFileSync(file, 'utf8'), { header: true, skipEmptyLines: true }).data;

/** Runs a script in a process of its own: seconds of CPU and on the clock, peak memory, and its output. */
export function measureNode(...args) {
  const started = performance.now();
  const done = spawnSync(process.execPath, ['--require', join(import.meta.dirname, 'usage.cjs'), ...args.map(String)], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (done.status !== 0) throw new Error(`${args.join(' ')} failed: ${done.stderr}`);
  return { ...JSON.parse(done.output[3]), wall: (performance.now() - started) / 1000, stdout: done.stdout };
}

/** The same for the powerpit command. */
export const measure = (...args) => measureNode(join(root, 'dist/cli/main.js'), ...args);

/** Runs a script in bench/python, and gives the JSON of its last line. Undefined if the peer is not installed. */
export function measurePeer(module, script, ...args) {
  const python = process.env.POWERPIT_PEERS ?? 'python3';
  if (spawnSync(python, ['-c', `import ${module}`], { cwd: scratch }).status !== 0)
    return console.log(`  skipped: to time ${module} too, name a Python that has it in POWERPIT_PEERS`);
  const options = { encoding: 'utf8', maxBuffer: 2 ** 28, cwd: scratch };
  const done = spawnSync(python, [join(root, 'bench/python', script), ...args], options);
  if (done.status !== 0) throw new Error(`${script} failed: ${done.stderr.slice(-2000)}`);
  return JSON.parse(done.stdout.trim().split('\n').at(-1));
}

/** Seconds of CPU that some work takes in this process, and its result. */
export async function cpuOf(work) {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return { cpu: (user + system) / 1e6, result };
}

export function show(what, figure, target) {
  console.log(`  ${what.padEnd(58)} ${figure}${target ? `  (target: ${target})` : ''}`);
}
