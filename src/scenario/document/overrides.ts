import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { parseYaml, type Source } from './document.js';
import { nearest } from './nearest.js';
import { isRecord, withEntry } from './places.js';
import { scenarioSchema } from '../schema.js';

/** Values by their path, such as `{ 'agents.coal.capacity': 80 }`. Null takes a key away. */
export type Overrides = Readonly<Record<string, unknown>>;

/** Reads `PATH=VALUE` texts, each VALUE being inline YAML. */
export function parseOverrides(texts: readonly string[]): Overrides {
  return Object.fromEntries(
    texts.map((text) => {
      const split = text.indexOf('=');
      if (split < 1) throw new InputError(`--set ${text}: write PATH=VALUE, such as agents.coal.capacity=80`);
      return [text.slice(0, split).trim(), parseYaml(text.slice(split + 1), `--set ${text}`)];
    }),
  );
}

/** The entry of a list that a path starts with: by id, which may itself hold dots, or else by position. */
function entryOf(list: readonly unknown[], path: string, place: string): [key: string, rest: string] {
  const ids = list.map((item) => (isRecord(item) && item.id !== undefined ? String(item.id) : ''));
  const [id] = ids
    .filter((one) => one && (path === one || path.startsWith(`${one}.`)))
    .sort((a, b) => b.length - a.length);
  if (id) return [String(ids.indexOf(id)), path.slice(id.length + 1)];
  const [head] = path.split('.');
  const named = ids.filter(Boolean);
  if (named.length === 0 && /^\d+$/.test(head) && Number(head) < list.length)
    return [head, path.slice(head.length + 1)];
  const remedy =
    named.length > 0 ? `The nearest id is "${nearest(head, named)}"` : `Use a position from 0 to ${list.length - 1}`;
  throw new InputError(`${place}: there is no entry "${head}". ${remedy}`);
}

function assign(parent: unknown, path: string, value: unknown, place: string): unknown {
  const [head] = path.split('.');
  const holder = typeof parent === 'object' && parent !== null ? (parent as Record<string, unknown>) : {};
  const [key, rest] = Array.isArray(parent) ? entryOf(parent, path, place) : [head, path.slice(head.length + 1)];
  if (key === '' || key === '__proto__') throw new InputError(`${place}: "${key}" is not a key`);
  if (rest !== '') {
    const child = Object.hasOwn(holder, key) ? holder[key] : undefined;
    // A strategy given by its name alone can still have its settings changed.
    return withEntry(
      holder,
      key,
      assign(key === 'strategy' && typeof child === 'string' ? { name: child } : child, rest, value, place),
    );
  }
  const changed = withEntry(holder, key, value, place);
  if (value === null && Array.isArray(changed)) changed.splice(Number(key), 1);
  else if (value === null) delete changed[key];
  return changed;
}

/** A command line names files from the working folder, where the scenario's own folder has no such file. */
function anchored(value: unknown, source: Source, key = ''): unknown {
  if (Array.isArray(value)) return value.map((entry) => anchored(entry, source, key));
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([k, entry]) => [k, anchored(entry, source, k)]));
  const mayBeFile = typeof value === 'string' && ['file', 'table', 'command'].includes(key);
  return mayBeFile && !existsSync(source.locate(value)) && existsSync(value) ? resolve(value) : value;
}

export function applyOverrides(source: Source, overrides: Overrides): Source {
  let { document } = source;
  for (const [path, value] of Object.entries(overrides)) {
    if (value === undefined) continue;
    const [head, key] = [path.split('.')[0], path.split('.').at(-1)];
    const { agents } = document;
    const isAgent = Array.isArray(agents) && agents.some((agent) => isRecord(agent) && agent.id === head);
    if (isAgent && !Object.hasOwn(scenarioSchema.shape, head)) {
      throw new InputError(`${path} is no path. Did you mean agents.${path}?`);
    }
    const isModule = key === 'strategy' && typeof value === 'string' && /\.[cm]?[jt]s$/.test(value);
    const given = anchored(isModule ? { file: value } : value, source, key);
    document = assign(document, path, given, `${source.file} with ${path} set`) as typeof document;
  }
  return { ...source, document };
}
