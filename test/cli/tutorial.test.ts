import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/needs.js';
import { command, folderWith, readCsv } from '../support/runs.js';

/** A user's folder, with powerpit installed. */
const folder = folderWith({ 'package.json': '{ "type": "module" }' });
mkdirSync(join(folder, 'node_modules'));
symlinkSync(root, join(folder, 'node_modules/powerpit'));

// The real npx would look for a missing package in the registry.
const npx = 'powerpit() { node "$POWERPIT" "$@"; }; npx() { "$@"; }';
const PATH = [dirname(process.execPath), join(root, 'node_modules/.bin'), process.env.PATH].join(delimiter);

function shell(script) {
  const env = { ...process.env, PATH, POWERPIT: command };
  const done = spawnSync('bash', ['-ec', `${npx}\n${script}`], { cwd: folder, env, encoding: 'utf8' });
  expect(done.status, `${script}\n${done.stdout}${done.stderr}`).toBe(0);
  return done.stdout;
}

/** Saves a page's code, runs its commands, and holds their output to what it shows. Gives all that they printed. */
function follow(page) {
  const text = readFileSync(join(root, 'docs', page), 'utf8');
  const printed = [];
  for (const { 1: name, 2: language, 3: code, index } of text.matchAll(/(?:as `(\S+)`:\n\n)?```(\w+)\n(.*?)```/gs)) {
    if (name || language === 'ts') writeFileSync(join(folder, name ?? `block-${index}.ts`), code);
    if (language === 'sh') printed.push(shell(code));
    if (language === 'text') for (const line of code.split('\n')) expect(printed.at(-1)).toContain(line);
  }
  return printed.join('');
}

test('the tutorial leads from init to a verdict', () => {
  expect(follow('tutorial.md')).toMatch(/What changed in the 4 days from 2026-01-08/);
  expect(readCsv(join(folder, 'results/steps/sweep.csv'))).toHaveLength(6);
});

test("the strategies page's learner runs", () => {
  const [atCost, markedUp] = follow('strategies.md').match(/\d+$/gm).map(Number);
  expect(markedUp).toBeGreaterThan(atCost);
});

test("the pages' code is typed by the package, which catches a fact of the wrong kind", () => {
  const wrong = `import { defineStrategy } from 'powerpit';
    // @ts-expect-error
    defineStrategy({ kind: 'generator', order: (view) => [0, view.own.stored] });
    // @ts-expect-error
    defineStrategy({ settings: { price: 1 }, order: (view) => [view.settings.prize, 1] });`;
  writeFileSync(join(folder, 'wrong.ts'), wrong);
  const typeRoots = [join(root, 'node_modules/@types')];
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: 'NodeNext', lib: ['ES2023'] };
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({
      compilerOptions: { ...compilerOptions, typeRoots, types: ['node'] },
      include: ['*.ts', 'market'],
    }),
  );
  expect(shell('tsc')).toBe('');
});
