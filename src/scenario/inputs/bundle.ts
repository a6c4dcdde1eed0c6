import { basename, dirname, relative, resolve, sep } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { filesNamed, isInside, isInstalled, withImports } from './code.js';
import { checkSize, sourceOf, type Source } from '../document/document.js';
import { isRecord } from '../document/places.js';
import { strategistsOf } from '../firms.js';
import type { Scenario } from '../load.js';
import { applyOverrides } from '../document/overrides.js';

export const bundleSchema = z.object({
  scenario: z.record(z.string(), z.unknown()),
  /** Where each file that it names lies in that folder. "." is where its commands start. */
  paths: z.record(z.string(), z.string()),
  /** The data files there that are read as the first release read them. That release wrote no such list, so then all are. */
  firstRules: z.array(z.string()).optional(),
});

/** A scenario that needs nothing outside one folder. */
export type Bundle = z.output<typeof bundleSchema>;

/** The absolute path of a bundle's file, which must not lead out of its folder. */
export function insideFolder(folder: string, stored: string, file: string): string {
  const path = resolve(folder, stored);
  if (!isInside(folder, path)) throw new InputError(`${file}: the input "${stored}" lies outside ${folder}`);
  return path;
}

/** The scenario's text, with installed programs named so that they are found from anywhere. */
function documentOf({ settings, source, name }: Scenario): Record<string, unknown> {
  const anchored = strategistsOf(settings).flatMap(({ list, id, strategy }) => {
    const program = 'command' in strategy ? strategy.command[0] : undefined;
    const installed = program !== undefined && isInstalled(program, source);
    return installed ? [[`${list}.${id}.strategy.command.0`, source.locate(program)] as const] : [];
  });
  return { ...applyOverrides(source, Object.fromEntries(anchored)).document, name };
}

/** The bundle, and the files to copy into its folder: their present paths by their paths there. */
export function bundleOf(scenario: Scenario): { bundle: Bundle; copies: Map<string, string> } {
  const { settings, source } = scenario;
  const strategies = strategistsOf(settings).map(({ strategy }) => strategy);
  const copies = new Map<string, string>();
  const paths: [string, string][] = [];
  for (const [written, path] of scenario.files) {
    let stored = `data/${basename(path)}`;
    for (let n = 2; (copies.get(stored) ?? path) !== path; n++) stored = `data/${n}-${basename(path)}`;
    copies.set(stored, path);
    paths.push([written, stored]);
  }
  const firstRules = [...copies].flatMap(([stored, path]) => (source.hasFirstRules?.(path) ? [stored] : []));
  // Code keeps its layout, so that its relative imports still work.
  const named = [...new Set(strategies.flatMap((strategy) => filesNamed(strategy, source)))];
  const code = named.flatMap((written) => [...withImports(written, source)]);
  let root = dirname(code[0] ?? '.');
  while (dirname(root) !== root && code.some((file) => !isInside(root, file))) root = dirname(root);
  const storedCode = (path: string): string => ['code', ...relative(root, path).split(sep)].join('/');
  for (const file of code) copies.set(storedCode(file), file);
  for (const written of named) paths.push([written, storedCode(source.locate(written))]);
  if (strategies.some((strategy) => 'command' in strategy)) {
    const home = source.locate('.');
    const kept = isInside(root, home) && code.some((file) => isInside(home, file));
    paths.push(['.', kept ? storedCode(home) : code.length > 0 ? 'code' : '.']);
  }
  return { bundle: { scenario: documentOf(scenario), paths: Object.fromEntries(paths), firstRules }, copies };
}

/** A bundle as a source. Its files lie in `folder`. */
export function openBundle({ scenario, paths, firstRules }: Bundle, folder: string, file: string): Source {
  checkSize(scenario, file);
  for (const stored of Object.values(paths)) insideFolder(folder, stored, file);
  return {
    ...sourceOf(scenario, file, folder),
    hasFirstRules: (path) => firstRules?.some((stored) => resolve(folder, stored) === path) ?? isInside(folder, path),
    within: folder,
    locate: (written) => insideFolder(folder, Object.hasOwn(paths, written) ? paths[written] : written, file),
  };
}

/** The same value, with each file that it names at its new place. */
function moved(value: unknown, placeOf: (written: string) => string, key = ''): unknown {
  // A user's own settings are not ours to read.
  if (key === 'settings') return value;
  if (Array.isArray(value)) return value.map((entry) => moved(entry, placeOf, key));
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([k, entry]) => [k, moved(entry, placeOf, k)]));
  return typeof value === 'string' && (key === 'file' || key === 'command') ? placeOf(value) : value;
}

/** The scenario's text for a folder of its own, and the present path of each file to copy there. */
export function standalone(scenario: Scenario): { document: Record<string, unknown>; copies: Map<string, string> } {
  const { bundle, copies } = bundleOf(scenario);
  // Commands start in the scenario's folder, so their files must lie there too.
  const home = `${bundle.paths['.'] ?? '.'}/`;
  const local = (stored: string): string => (stored.startsWith(home) ? stored.slice(home.length) : stored);
  const placeOf = (written: string): string =>
    written !== '.' && Object.hasOwn(bundle.paths, written) ? local(bundle.paths[written]) : written;
  const document = moved(bundle.scenario, placeOf) as Record<string, unknown>;
  return { document, copies: new Map([...copies].map(([stored, path]) => [local(stored), path])) };
}
