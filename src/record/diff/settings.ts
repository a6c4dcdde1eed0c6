import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { Series } from '../../market/settings/quantity.js';
import { isRecord } from '../../scenario/document/places.js';
import { bundleOf } from '../../scenario/inputs/bundle.js';
import type { Scenario } from '../../scenario/load.js';
import { scenarioSchema } from '../../scenario/schema.js';
import { hashOf } from '../folder.js';

/** A key that differs, by its path as `--set` takes it, or a file whose content does. Null is one that a run lacks. */
export interface SettingChange {
  readonly path: string;
  readonly before: unknown;
  readonly after: unknown;
}

/** A value as the scenario gives it, and as it holds once the defaults are filled in. */
interface Setting {
  readonly written: unknown;
  readonly held: unknown;
}

const ABSENT: Setting = { written: undefined, held: undefined };

function within({ written, held }: Setting, key: string | number): Setting {
  const at = (value: unknown): unknown =>
    typeof value === 'object' && value !== null && Object.hasOwn(value, key)
      ? (value as Record<string, unknown>)[key]
      : undefined;
  const own = at(held);
  return { written: at(written), held: own instanceof Series ? own.definition?.spec : own };
}

const shown = ({ written, held }: Setting): unknown => written ?? held ?? null;
const hasKeys = ({ written, held }: Setting): boolean =>
  isRecord(held) && held.constructor === Object && isRecord(written ?? {});
const hasEntries = ({ written, held }: Setting): boolean =>
  [written ?? [], held].every((list) => Array.isArray(list) && list.every(isRecord));

interface Entry {
  /** Its id, or else its position. */
  readonly name: string;
  readonly id?: string;
  readonly setting: Setting;
}

function entriesOf(list: Setting): Entry[] {
  return (list.held as Record<string, unknown>[]).map((entry, i) => {
    const id = typeof entry.id === 'string' ? entry.id : undefined;
    return { name: id ?? String(i), id, setting: within(list, i) };
  });
}

/** Entries pair up by id. Of those without one the equal are set aside first, so that taking one out is one change. */
function pairedEntries(before: Setting, after: Setting): [name: string, before: Setting, after: Setting][] {
  const keyOf = ({ id, setting }: Entry): string => JSON.stringify(id ?? setting.held);
  const waiting = new Map<string, Entry[]>();
  for (const entry of entriesOf(before)) waiting.set(keyOf(entry), [...(waiting.get(keyOf(entry)) ?? []), entry]);
  const found = entriesOf(after).map((entry) => ({ ...entry, partner: waiting.get(keyOf(entry))?.shift() }));
  const left = [...waiting.values()].flat();
  const unnamed = left.filter(({ id }) => id === undefined).sort((a, b) => Number(a.name) - Number(b.name));
  const pairs = found.map(({ name, id, setting, partner }): [string, Setting, Setting] => [
    name,
    (partner ?? (id === undefined ? unnamed.shift() : undefined))?.setting ?? ABSENT,
    setting,
  ]);
  const removed = [...left.filter(({ id }) => id !== undefined), ...unnamed];
  return [...pairs, ...removed.map(({ name, setting }): [string, Setting, Setting] => [name, setting, ABSENT])];
}

function changesAt(path: string, before: Setting, after: Setting): SettingChange[] {
  // What is written alike can differ only through another key, which has a row of its own.
  if (isDeepStrictEqual(before.written, after.written) || isDeepStrictEqual(before.held, after.held)) return [];
  const below = (key: string): string => (path ? `${path}.${key}` : key);
  if (hasEntries(before) && hasEntries(after)) {
    return pairedEntries(before, after).flatMap(([name, was, is]) => changesAt(below(name), was, is));
  }
  // Another strategy, or another kind of agent, has other keys, and is shown whole.
  const sameSort = ['name', 'kind'].every((key) => !path || within(before, key).held === within(after, key).held);
  if (hasKeys(before) && hasKeys(after) && sameSort) {
    const keys = new Set([before, after].flatMap(({ written }) => Object.keys(written ?? {})));
    const changes = [...keys].flatMap((key) => changesAt(below(key), within(before, key), within(after, key)));
    // Where checking renames keys, no single one shows the change.
    if (changes.length > 0 || !path) return changes;
  }
  return [{ path, before: shown(before), after: shown(after) }];
}

/** Line endings are no change to a text. */
function contentOf(file: string): Buffer {
  const bytes = readFileSync(file);
  return bytes.includes(0) ? bytes : Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
}

/** The data and code that both runs keep under one name. A file that only one has shows in the key that names it. */
function changedFiles(before: Scenario, after: Scenario): SettingChange[] {
  const [earlier, later] = [before, after].map((scenario) => bundleOf(scenario).copies);
  return [...later].flatMap(([stored, path]) => {
    if (!earlier.has(stored)) return [];
    const [was, is] = [earlier.get(stored)!, path].map((file) => `SHA-256 ${hashOf(contentOf(file)).slice(0, 12)}`);
    return was === is ? [] : { path: `inputs/${stored}`, before: was, after: is };
  });
}

export function changedSettings(before: Scenario, after: Scenario): SettingChange[] {
  // Checked again, since loading takes the definitions of series out of a scenario's own settings.
  const [was, is] = [before, after].map(({ source: { document } }) => ({
    written: document,
    held: scenarioSchema.parse(document),
  }));
  // A name is by default the file's, and changes nothing.
  const keys = changesAt('', was, is).filter(({ path }) => path !== 'name' && path !== '$schema');
  return [...keys, ...changedFiles(before, after)];
}
