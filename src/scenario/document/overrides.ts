import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { z } from 'zod';
import { hasMatch } from '../../data/patterns.js';
import { asNumber } from '../../data/series/readings.js';
import { InputError } from '../../errors.js';
import type { Adjustment } from '../../data/source.js';
import { unwritten, type Trail } from './defaults.js';
import { parseYaml, type Source } from './document.js';
import { nearest } from './nearest.js';
import { isRecord, withEntry } from './places.js';
import { adjusted, adjustmentOf } from './relative.js';
import { select, SELECTOR } from './selectors.js';
import { scenarioSchema } from '../schema.js';

/**
 * Values by their path, such as `{ 'agents.coal.capacity': 80 }` or `{ 'agents[technology=wind].capacity': { times: 2 } }`.
 * They take effect in turn. Null takes a key away.
 */
export type Overrides = Readonly<Record<string, unknown>>;

/** One override on its way down a document. */
interface Edit {
  readonly value: unknown;
  readonly adjustment?: Adjustment;
  /** For messages. */
  readonly place: string;
  readonly schema: z.ZodType;
}

const PATH = new RegExp(`^(?:${SELECTOR.source}|[^=])+(?==)`);
const STEP = new RegExp(`^([^.]*?)(?:(${SELECTOR.source})(?:\\.|$)|\\.|$)`);

/** The two sides of `PATH=VALUE`, whose path may hold the `=` of a selector. */
export function splitSetting(text: string): [path: string, value: string] | undefined {
  const path = PATH.exec(text)?.[0];
  return path === undefined || /\[\s*\w+\s*$/.test(path) ? undefined : [path.trim(), text.slice(path.length + 1)];
}

/** One after another. A path that comes again builds on its earlier value, so spaces at its end keep it apart. */
export function inTurn(...all: readonly Overrides[]): Overrides {
  const joined = new Map<string, unknown>();
  for (const [path, value] of all.flatMap((overrides) => Object.entries(overrides))) {
    let key = path;
    while (joined.has(key)) key += ' ';
    joined.set(key, value);
  }
  return Object.fromEntries(joined);
}

/** Reads `PATH=VALUE` texts, each VALUE being inline YAML. */
export function parseOverrides(texts: readonly string[]): Overrides {
  return inTurn(
    ...texts.map((text) => {
      const [path, value] = splitSetting(text) ?? [];
      if (!path) throw new InputError(`--set ${text}: write PATH=VALUE, such as agents.coal.capacity=80`);
      return { [path]: parseYaml(value!, `--set ${text}`, { path }) };
    }),
  );
}

const idOf = (entry: unknown): string => (isRecord(entry) && entry.id !== undefined ? String(entry.id) : '');

/** The entry of a list that a path starts with: by id, which may itself hold dots, or else by position. It may be a new one. */
function entryOf(list: readonly unknown[], path: string, edit: Edit, trail: Trail): [key: string, rest: string] {
  const ids = list.map(idOf);
  const [id] = ids
    .filter((one) => one && (path === one || path.startsWith(`${one}.`)))
    .sort((a, b) => b.length - a.length);
  const isEntry = isRecord(edit.value) && !edit.adjustment;
  const isNamed = isEntry && idOf(edit.value) === path;
  if (id && (id === path || !isNamed)) return [String(ids.indexOf(id)), path.slice(id.length + 1)];
  const [head] = path.split('.');
  const spelt = ids.filter((one) => one && asNumber(one) === head);
  if (spelt.length === 1 && !(isEntry && head === path))
    return [String(ids.indexOf(spelt[0])), path.slice(head.length + 1)];
  const named = ids.filter(Boolean);
  const isPosition = named.length === 0 && /^\d+$/.test(head);
  if (isPosition && Number(head) < list.length) return [head, path.slice(head.length + 1)];
  const isNew = isPosition ? path === String(list.length) : head === path && hasIds(list, edit, trail);
  if (isNamed || (isEntry && isNew)) return [String(list.length), ''];
  const positions = list.length > 0 ? `Use a position from 0 to ${list.length - 1}` : 'The list is empty';
  const remedy = named.length > 0 ? `The nearest id is "${nearest(head, named)}"` : positions;
  const adding = isEntry && named.length === 0 ? `. A new entry goes at position ${list.length}` : '';
  throw new InputError(`${edit.place}: there is no entry "${head}". ${remedy}${adding}`);
}

function hasIds(list: readonly unknown[], { schema, value }: Edit, trail: Trail): boolean {
  if (list.some(idOf)) return true;
  return unwritten(schema, [...trail, [list, ''], [value as object, 'id']]).known;
}

const isOwnSetting = (trail: Trail): boolean => trail.some(([, key]) => key === 'settings');

function nameOf(trail: Trail): string {
  return trail.map(([holder, key]) => (Array.isArray(holder) && idOf(holder[Number(key)])) || key).join('.');
}

/** What is at a trail's end. Where nothing is written, an edit may need the default. */
function valueAt(trail: Trail, below: string, { adjustment, schema }: Edit): unknown {
  const [holder, key] = trail.at(-1)!;
  const written = Object.hasOwn(holder, key) ? (holder as Record<string, unknown>)[key] : undefined;
  if (written !== undefined) return written;
  const tunesStrategy = key === 'strategy' && !/^(name|file|command|timeout|settings)\b/.test(below);
  return adjustment || tunesStrategy ? unwritten(schema, trail).byDefault : undefined;
}

/** The new value at the end of a path. */
function replacement(trail: Trail, edit: Edit): unknown {
  const { value, adjustment, place } = edit;
  if (!adjustment) return value;
  const old = valueAt(trail, '', edit);
  // A user's own settings may have a key called `times`.
  if (isRecord(old) && isOwnSetting(trail)) return value;
  return adjusted(old, adjustment, `${place}: ${nameOf(trail)}`);
}

/** The new value at a trail's end, with the edit made at `path` below it. */
function edited(trail: Trail, path: string, edit: Edit): unknown {
  if (path === '') return replacement(trail, edit);
  const old = valueAt(trail, path, edit);
  if (edit.adjustment && (old === undefined || old === false))
    throw new InputError(`${edit.place}: ${nameOf(trail)} is not set, so there is nothing in it to change`);
  // A strategy given by its name alone can still have its settings changed.
  if (trail.at(-1)![1] === 'strategy' && typeof old === 'string') return assign({ name: old }, path, edit, trail);
  const startsList = old === undefined && isRecord(edit.value) && unwritten(edit.schema, trail).isList;
  return assign(startsList ? [] : old, path, edit, trail);
}

/** An entry that is written whole keeps its id, or takes that of its path. */
function withId(entry: unknown, id: string, { place }: Edit): unknown {
  if (!isRecord(entry) || id === '') return entry;
  if (entry.id === undefined) return { id, ...entry };
  if (idOf(entry) === id) return entry;
  throw new InputError(`${place}: the new entry has the id "${idOf(entry)}", but its path says "${id}". Leave id out`);
}

function assignEach(given: unknown, selector: string, rest: string, edit: Edit, trail: Trail): unknown[] {
  const list: readonly unknown[] = Array.isArray(given) ? given : [];
  const chosen = new Set(select(list, selector, edit.place));
  if (rest === '' && edit.value === null) return list.filter((_, i) => !chosen.has(i));
  return list.map((entry, i) => {
    if (!chosen.has(i)) return entry;
    const changed = edited([...trail, [list, String(i)]], rest, edit);
    return rest === '' && idOf(changed) === '' ? withId(changed, idOf(entry), edit) : changed;
  });
}

function assignEntry(list: readonly unknown[], path: string, edit: Edit, trail: Trail): readonly unknown[] {
  const [key, rest] = entryOf(list, path, edit, trail);
  if (rest === '' && edit.value === null) return list.toSpliced(Number(key), 1);
  let entry = edited([...trail, [list, key]], rest, edit);
  if (rest !== '') return withEntry(list, key, entry);
  if (Number(key) === list.length) entry = withId(entry, path === key && !list.some(idOf) ? '' : path, edit);
  else if (idOf(entry) === '') entry = withId(entry, idOf(list[Number(key)]), edit);
  return withEntry(list, key, entry, edit.place);
}

function assign(parent: unknown, path: string, edit: Edit, trail: Trail): unknown {
  if (Array.isArray(parent)) return assignEntry(parent, path, edit, trail);
  const holder = isRecord(parent) ? parent : {};
  const [step, key, selector] = STEP.exec(path)!;
  if (key === '' || key === '__proto__') throw new InputError(`${edit.place}: "${key}" is not a key`);
  const rest = path.slice(step.length);
  const onward: Trail = [...trail, [holder, key]];
  if (selector) return withEntry(holder, key, assignEach(holder[key], selector, rest, edit, onward));
  if (/\[.*\]/.test(key) && !Object.hasOwn(holder, key) && !isOwnSetting(trail))
    throw new InputError(`${edit.place}: write agents.ID, contracts.0 or a selector such as agents[technology=wind]`);
  const changed = withEntry(holder, key, edited(onward, rest, edit), rest === '' ? edit.place : undefined);
  if (rest === '' && edit.value === null) delete changed[key];
  return changed;
}

/** A command line names files from the working folder, where the scenario's own folder has no such file. */
function anchored(value: unknown, source: Source, key = ''): unknown {
  if (Array.isArray(value)) return value.map((entry) => anchored(entry, source, key));
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([k, entry]) => [k, anchored(entry, source, k)]));
  const mayBeFile = typeof value === 'string' && ['file', 'table', 'command'].includes(key);
  if (!mayBeFile || existsSync(source.locate(value))) return value;
  const isHere = existsSync(value) || (key === 'file' && hasMatch(resolve(value)) && !hasMatch(source.locate(value)));
  return isHere ? resolve(value) : value;
}

/** An owner needs no entry under `firms` until it is given a strategy. */
function withFirm(document: Source['document'], path: string, value: unknown): Source['document'] {
  const id = /^firms\.(.+?)\.strategy(\.|$)/.exec(path)?.[1];
  const { firms = [] } = document;
  if (id === undefined || value === null || !Array.isArray(firms) || firms.some((firm) => idOf(firm) === id))
    return document;
  return withEntry(document, 'firms', [...(firms as unknown[]), { id }]);
}

/** The result holds plain values and no selectors, so that it can be stored. `schema` gives the defaults. */
export function applyOverrides(source: Source, overrides: Overrides, schema: z.ZodType = scenarioSchema): Source {
  let { document } = source;
  for (const [written, value] of Object.entries(overrides)) {
    if (value === undefined) continue;
    const path = written.trimEnd();
    const [head, key] = [path.split('.')[0], path.split('.').at(-1)];
    const { agents } = document;
    const isAgent = Array.isArray(agents) && agents.some((agent) => isRecord(agent) && agent.id === head);
    if (isAgent && !Object.hasOwn(scenarioSchema.shape, head)) {
      throw new InputError(`${path} is no path. Did you mean agents.${path}?`);
    }
    const isModule = key === 'strategy' && typeof value === 'string' && /\.[cm]?[jt]s$/.test(value);
    const given = anchored(isModule ? { file: value } : value, source, key);
    const place = `${source.file} with ${path} set`;
    const adjustment = key === 'settings' ? undefined : adjustmentOf(value, place);
    document = assign(
      withFirm(document, path, value),
      path,
      { value: given, adjustment, place, schema },
      [],
    ) as typeof document;
  }
  return { ...source, document };
}
