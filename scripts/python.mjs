// Runs the Python package's tests or checks, in an environment of their own: node scripts/python.mjs test|check
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const root = resolve(import.meta.dirname, '..');
const home = join(root, 'python');
const venv = join(home, '.venv');
const python = join(venv, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');

function run(program, args, cwd = home) {
  const { status } = spawnSync(program, args, { cwd, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const PROBE = 'import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 10))';
const found = ['python3', 'python'].find((name) => spawnSync(name, ['-c', PROBE]).status === 0);
if (!found) {
  console.warn(`${process.env.CI ? 'CI needs' : 'Skipped: the Python package needs'} Python 3.10 or later, with venv.`);
  process.exit(process.env.CI ? 1 : 0);
}

/** The libraries are installed once, and again when the lists of them change. */
function setUp() {
  const lists = ['pyproject.toml', 'requirements-dev.txt'].map((file) => readFileSync(join(home, file), 'utf8'));
  const [stamp, wanted] = [join(venv, 'installed'), createHash('sha256').update(lists.join()).digest('hex')];
  if (existsSync(python) && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  const needed = JSON.parse(/^dependencies = (\[.*?\n\])/ms.exec(lists[0])[1].replace(/,\s*\]/, ']'));
  run(found, ['-m', 'venv', '--clear', venv]);
  run(python, ['-m', 'pip', 'install', '--quiet', '--no-compile', '-r', 'requirements-dev.txt', ...needed]);
  writeFileSync(stamp, wanted);
}

/** The tests use the wheel, as a user would. */
function install() {
  const scratch = mkdtempSync(join(tmpdir(), 'powerpit-wheel-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  run(python, ['-m', 'hatchling', 'build', '-t', 'wheel', '-d', scratch]);
  const wheel = join(scratch, readdirSync(scratch)[0]);
  run(python, ['-m', 'pip', 'install', '--quiet', '--no-deps', '--force-reinstall', wheel]);
}

const [job, ...rest] = process.argv.slice(2);
setUp();
if (job === 'check') {
  run(python, ['-m', 'ruff', 'check', '.'], root);
  run(python, ['-m', 'ruff', 'format', '--check', '.'], root);
  run(python, ['-m', 'mypy']);
} else {
  install();
  run(python, job === 'test' ? ['-m', 'pytest', '--quiet', ...rest] : [job, ...rest], job === 'test' ? home : root);
}
