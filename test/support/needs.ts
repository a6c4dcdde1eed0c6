import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '../..');

/** docs/validation.md says what goes in this folder. */
export const publicData = resolve(process.env.POWERPIT_DATA ?? join(root, 'data'));

/** For `describe.skipIf(lacks(...))`: skips with a message on a bare machine, and fails in CI. */
export function lacks(what, found) {
  if (found) return false;
  if (process.env.CI) throw new Error(`CI needs ${what}`);
  console.warn(`Skipped: these tests need ${what}.`);
  return true;
}

export const lacksPublicData = () =>
  lacks('the public data, in the folder that POWERPIT_DATA names', existsSync(publicData));

export function onPath(command) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, command))
    .find((path) => existsSync(path));
}
