import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../errors.js';
import { checkSize, sourceOf, type Source } from './document.js';
import type { Scenario } from './load.js';

/** A scenario that needs nothing outside one folder. */
export interface Bundle {
  readonly scenario: Record<string, unknown>;
  /** Where each file that it names lies in that folder. */
  readonly paths: Readonly<Record<string, string>>;
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The files beside it that a module or a Python script imports. */
function importsOf(file: string): string[] {
  const named = (pattern: RegExp): string[] =>
    [...readFileSync(file, 'utf8').matchAll(pattern)].map((match) => resolve(dirname(file), match[1]));
  if (file.endsWith('.py')) return named(/^\s*(?:from|import)\s+(\w+)/gm).map((path) => `${path}.py`);
  if (!/\.[cm]?[jt]s$/.test(file)) return [];
  return named(/['"](\.\.?\/[^'"\n]+)['"]/g).flatMap((path) => [
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    ...['', '.ts', '.js', '/index.ts', '/index.js'].map((ending) => path + ending),
  ]);
}

/** The strategies' files by the path as written, and all files that they need. */
function codeOf({ agents, source }: Scenario): { written: string[]; files: Set<string> } {
  const written = agents
    .flatMap(({ strategy }) => {
      if ('file' in strategy) return [strategy.file];
      // A program named by its absolute path is part of the machine, not of the scenario.
      return 'command' in strategy ? strategy.command.filter((word, i) => i > 0 || !isAbsolute(word)) : [];
    })
    .filter((path) => isFile(source.locate(path)));
  const files = new Set(written.map((path) => source.locate(path)));
  for (const file of files) for (const needed of importsOf(file).filter(isFile)) files.add(needed);
  return { written, files };
}

/** The bundle, and the files to copy into its folder: their present paths by their paths there. */
export function bundleOf(scenario: Scenario): { bundle: Bundle; copies: Map<string, string> } {
  const copies = new Map<string, string>();
  const paths: [string, string][] = [];
  for (const [written, path] of scenario.files) {
    let stored = `data/${basename(path)}`;
    for (let n = 2; (copies.get(stored) ?? path) !== path; n++) stored = `data/${n}-${basename(path)}`;
    copies.set(stored, path);
    paths.push([written, stored]);
  }
  // Code keeps its layout, so that its relative imports still work.
  const code = codeOf(scenario);
  let root = dirname([...code.files][0] ?? '.');
  while (dirname(root) !== root && [...code.files].some((file) => !isInside(root, file))) root = dirname(root);
  const storedCode = (path: string): string => ['code', ...relative(root, path).split(sep)].join('/');
  for (const file of code.files) copies.set(storedCode(file), file);
  for (const written of code.written) paths.push([written, storedCode(scenario.source.locate(written))]);
  return {
    bundle: { scenario: { ...scenario.source.document, name: scenario.name }, paths: Object.fromEntries(paths) },
    copies,
  };
}

/** A bundle as a source. Its files lie in `folder`. */
export function openBundle({ scenario, paths }: Bundle, folder: string, file: string): Source {
  checkSize(scenario, file);
  return {
    ...sourceOf(scenario, file, folder),
    locate(written) {
      if (!Object.hasOwn(paths, written)) return resolve(folder, written);
      const path = resolve(join(folder, paths[written]));
      if (!isInside(folder, path))
        throw new InputError(`${file}: the input "${paths[written]}" lies outside ${folder}`);
      return path;
    },
  };
}
