import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { InputError } from '../errors.js';
import { checkLimit } from './limits.js';

/** A file that exists is meant as it is named, whatever is in its name. */
export const isPattern = (path: string): boolean => /[*?[{]/.test(path) && !existsSync(path);

/** The library is loaded only for a pattern, and at once, since overrides are applied without waiting. */
const library = (): typeof import('tinyglobby') => createRequire(import.meta.url)('tinyglobby');

function matches(path: string): string[] {
  // The folders above the pattern may have brackets in their names.
  let cwd = dirname(path);
  while (!existsSync(cwd) && dirname(cwd) !== cwd) cwd = dirname(cwd);
  // Parentheses are common in the names of downloads, and mean nothing here.
  const pattern = relative(cwd, path).split(sep).join('/').replace(/[()]/g, '\\$&');
  // Braces could lead out of the folder.
  if (pattern.length > 1000 || /\.\.|[{,]\//.test(pattern) || !statSync(cwd).isDirectory()) return [];
  const names = library().globSync(pattern, { cwd, expandDirectories: false });
  return names.sort(new Intl.Collator('en', { numeric: true }).compare).map((name) => join(cwd, name));
}

export const hasMatch = (path: string): boolean => isPattern(path) && matches(path).length > 0;

/** The files that a path or a pattern names, in the order of their names. */
export function filesMatching(path: string): string[] {
  if (!isPattern(path)) return [path];
  const found = matches(path);
  if (found.length === 0) throw new InputError(`${path}: there is no such file, and none matches it. Check the path.`);
  checkLimit(path, 'files', found.length);
  return found;
}

/** Refuses files that are too large together before any is read. */
export function checkFiles(files: readonly string[], name: string): void {
  checkLimit(name, 'files', files.length);
  const bytes = files.reduce((sum, file) => sum + (existsSync(file) ? statSync(file).size : 0), 0);
  checkLimit(name, 'archiveBytes', bytes);
}
