import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '../..');
export const shared = resolve(root, '../shared');

/** For `describe.skipIf(lacks(...))`: skips with a message on a bare machine, and fails in CI. */
export function lacks(what, found) {
  if (found) return false;
  if (process.env.CI) throw new Error(`CI needs ${what}`);
  console.warn(`Skipped: these tests need ${what}.`);
  return true;
}

export const lacksSharedData = () => lacks('the public data in ../shared', existsSync(join(shared, 'data')));

export function onPath(command) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, command))
    .find((path) => existsSync(path));
}
