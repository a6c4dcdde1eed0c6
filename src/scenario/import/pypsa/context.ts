import { quote } from '../../../data/tables/cells.js';
import type { Component, PypsaFolder, Values } from './folder.js';
import type { Timeline } from './snapshots.js';

export type Settings = Record<string, unknown>;

/** What the parts of the import share. */
export interface Context {
  readonly folder: PypsaFolder;
  readonly timeline: Timeline;
  /** By their name in PyPSA, with their id in the scenario. */
  readonly buses: ReadonlyMap<string, { readonly bus: Component; readonly id: string }>;
}

/** A name that a scenario allows, and that a table's cell keeps as text. */
export function safeName(name: string): string {
  return name
    .replace(/\p{Cc}/gu, '_')
    .replace(/^(?=[=+\-@[{#]|(true|false|__proto__)$)/i, '_')
    .slice(0, 180)
    .trim();
}

/** PyPSA's names are unique only within a table. One that is taken gets its kind added. */
export function namer(...reserved: string[]): (name: string, kind: string) => string {
  const taken = new Set(reserved);
  return (name, kind) => {
    let id = safeName(name);
    for (let n = 1; taken.has(id); n++) id = `${safeName(name)} ${kind}${n > 1 ? ` ${n}` : ''}`;
    taken.add(id);
    return id;
  };
}

export function busOf({ buses }: Context, one: Component, attribute = 'bus'): { bus: Component; id: string } {
  const name = one.text(attribute);
  const found = buses.get(name);
  if (found) return found;
  throw one.fault(attribute, name ? `is ${quote(name)}, which is not in buses.csv` : 'is missing');
}

/** The components of a table that are in service. */
export async function activeIn(
  { folder, timeline }: Context,
  list: string,
  attributes: readonly string[],
): Promise<Component[]> {
  const { period, rows } = timeline;
  return (await folder.components(list, attributes, rows)).filter((one) => {
    if (!one.flag('active', true)) return void folder.note(`Left out ${list} that are not active`, one.name);
    if (period === undefined) return true;
    const built = one.number('build_year', 0);
    if (built <= period && period < built + one.number('lifetime', Infinity, { max: Infinity })) return true;
    return void folder.note(`Left out ${list} that do not stand in ${period}`, one.name);
  });
}

/** Its `p_nom`, `s_nom` or `e_nom`. Where PyPSA was to choose that, it is the result if the folder has one. */
export function sizeOf({ folder }: Context, list: string, one: Component, attribute: string): number {
  const bounds = { min: 0, max: Infinity };
  const given = one.number(attribute, 0, bounds);
  if (!one.flag(`${attribute}_extendable`)) return given;
  const solved = one.text(`${attribute}_opt`) !== '';
  folder.note(`Left out investment. These ${list} keep their ${attribute}${solved ? '_opt' : ''}`, one.name);
  return solved ? Math.max(0, one.number(`${attribute}_opt`)) : given;
}

export const listOf = (values: Values): readonly number[] => (typeof values === 'number' ? [values] : [...values]);
export const leastOf = (values: Values): number => listOf(values).reduce((a, b) => Math.min(a, b));
export const mostOf = (values: Values): number => listOf(values).reduce((a, b) => Math.max(a, b));

/** Works out a value from others, snapshot by snapshot. A result that never changes is one number. */
export function derived(inputs: readonly Values[], change: (...values: number[]) => number): Values {
  const at = (i: number): number => change(...inputs.map((one) => (typeof one === 'number' ? one : one[i]))) + 0;
  const values = inputs.find((one) => typeof one !== 'number')?.map((_, i) => at(i));
  return !values || values.every((value) => value === values[0]) ? at(0) : values;
}

/** An attribute that cannot vary in a scenario. If it does, `pick` says which value stands for all. */
export function steady(
  { folder }: Context,
  list: string,
  one: Component,
  [attribute, fallback]: readonly [string, number],
  pick: 'least' | 'greatest' | 'mean' = 'mean',
): number {
  const values = one.values(attribute, fallback);
  if (typeof values === 'number') return values;
  folder.note(`Left out how ${attribute} varies. These ${list} keep its ${pick} value`, one.name);
  const known = values.filter((value) => !Number.isNaN(value));
  if (pick === 'mean') return known.reduce((a, b) => a + b) / known.length;
  return pick === 'least' ? leastOf(known) : mostOf(known);
}
