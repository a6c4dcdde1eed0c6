import { existsSync, lstatSync, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { StrategyChoice } from '../../agents/kit/kind.js';
import { InputError } from '../../errors.js';
import type { Source } from '../document/document.js';

const SCRIPT = /\.[cm]?[jt]s$/;

export function isFile(path: string): boolean {
  try {
    return existsSync(path) && statSync(path).isFile();
  } catch {
    return false;
  }
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The path of the scenario's own file that a word names, if it names one. */
export function fileNamed(word: string, source: Source): string | undefined {
  try {
    return [source.locate(word)].find(isFile);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function isCode(path: string): boolean {
  return SCRIPT.test(path) || path.endsWith('.py');
}

/** An interpreter, as in /usr/bin or a virtual environment, belongs to the machine and does not work as a copy. */
export function isInstalled(program: string, source: Source): boolean {
  const path = fileNamed(program, source);
  if (!path) return false;
  if (existsSync(join(dirname(path), '..', 'pyvenv.cfg'))) return true;
  const isScript = statSync(path).size < 2 ** 20 && readFileSync(path, 'latin1').startsWith('#!');
  return !isScript && (isAbsolute(program) || lstatSync(path).isSymbolicLink());
}

/** The words of a strategy that name files of the scenario's own. */
export function filesNamed(strategy: StrategyChoice, source: Source): string[] {
  if ('name' in strategy || 'function' in strategy) return [];
  const words =
    'file' in strategy ? [strategy.file] : strategy.command.filter((word, i) => i > 0 || !isInstalled(word, source));
  return words.filter((word) => fileNamed(word, source));
}

function scriptImports(file: string): string[] {
  const named = /\b(?:from|import|require|new URL)\s*\(?\s*['"`](\.\.?\/[^'"`\n]+)['"`]/g;
  return [...readFileSync(file, 'utf8').matchAll(named)]
    .map((match) => resolve(dirname(file), match[1]))
    .flatMap((path) => [
      path.replace(/\.([cm]?)js$/, '.$1ts'),
      ...['', '.ts', '.js', '.json', '/index.ts', '/index.js'].map((ending) => path + ending),
    ]);
}

/** Python looks for modules beside the script that was started, which is in `home`. */
function pythonImports(file: string, home: string): string[] {
  const statement = /^[ \t]*(?:from[ \t]+(\.*)([\w.]*)[ \t]+)?import[ \t]+(\([^)]*|.+)/gm;
  return [...readFileSync(file, 'utf8').matchAll(statement)].flatMap(([, dots, parent = '', names]) => {
    const base = dots ? resolve(file, '../'.repeat(dots.length)) : home;
    return names.split(',').flatMap((name) => {
      const parts = `${parent}.${/[\w.]+/.exec(name)?.[0] ?? ''}`.split('.').filter(Boolean);
      const modules = parts.map((_, i) => join(base, ...parts.slice(0, i + 1)));
      return modules.flatMap((path) => [`${path}.py`, join(path, '__init__.py')]);
    });
  });
}

/** A strategy's file, and the user's own files that it imports. */
export function withImports(written: string, source: Source): Set<string> {
  const entry = source.locate(written);
  const { within } = source;
  const allowed = (path: string): boolean => !within || !isInside(within, entry) || isInside(within, path);
  const files = new Set([entry]);
  for (const file of files) {
    if (!isCode(file)) continue;
    const imports = SCRIPT.test(file) ? scriptImports(file) : pythonImports(file, dirname(entry));
    for (const needed of imports.filter(allowed).filter(isFile)) files.add(needed);
  }
  return files;
}
