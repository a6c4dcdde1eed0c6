// The import rules are in .dependency-cruiser.cjs. These are the rest of the layout in docs/architecture.md.
import { existsSync, readdirSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { root } from './support/needs.js';

const entriesIn = (folder) => readdirSync(join(root, folder), { recursive: true, withFileTypes: true });
const foldersOf = (entries, base) => entries.map((entry) => relative(join(root, base), entry.parentPath));

test('no folder of the source holds more than 13 files, or is named for nothing', () => {
  const folders = foldersOf(
    entriesIn('src').filter((entry) => entry.isFile()),
    'src',
  );
  const crowded = (folder) => folders.filter((one) => one === folder).length > 13;
  const vague = (folder) => /^(shared|common|utils?|helpers|misc)$/.test(basename(folder));
  expect([...new Set(folders)].filter((folder) => crowded(folder) || vague(folder))).toEqual([]);
});

test('each folder of tests mirrors one of the source', () => {
  const folders = foldersOf(
    entriesIn('test').filter(({ name }) => name.endsWith('.test.ts')),
    'test',
  );
  expect(folders.filter((folder) => !existsSync(join(root, 'src', folder)))).toEqual([]);
});
