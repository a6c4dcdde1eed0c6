import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect } from 'vitest';
import { root } from './needs.js';
import { command, folderWith } from './runs.js';

/** A user's folder, with powerpit installed. */
export const folder = folderWith({ 'package.json': '{ "type": "module" }' });
mkdirSync(join(folder, 'node_modules'));
symlinkSync(root, join(folder, 'node_modules/powerpit'));

// The real npx would look for a missing package in the registry.
const npx = 'powerpit() { node "$POWERPIT" "$@"; }; npx() { "$@"; }';
const PATH = [dirname(process.execPath), join(root, 'node_modules/.bin'), process.env.PATH].join(delimiter);

export function shell(script) {
  const env = { ...process.env, PATH, POWERPIT: command };
  const done = spawnSync('bash', ['-ec', `${npx}\n${script}`], { cwd: folder, env, encoding: 'utf8' });
  expect(done.status, `${script}\n${done.stdout}${done.stderr}`).toBe(0);
  return done.stdout;
}

/** Saves a page's code, runs its commands after the set-up, and holds their output to what it shows. Gives all that they printed. */
export function follow(page) {
  const text = readFileSync(join(root, 'docs', page), 'utf8').replace(/^npm ci .*\n/gm, '');
  const printed = [];
  for (const { 1: name, 2: language, 3: code, index } of text.matchAll(/(?:as `(\S+)`:\n\n)?```(\w+)\n(.*?)```/gs)) {
    if (name || language === 'ts') writeFileSync(join(folder, name ?? `block-${index}.ts`), code);
    if (language === 'sh') printed.push(shell(code));
    if (language === 'text') for (const line of code.split('\n')) expect(printed.at(-1)).toContain(line);
  }
  return printed.join('');
}
