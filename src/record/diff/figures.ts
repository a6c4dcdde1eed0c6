import { isRecord } from '../../scenario/document/places.js';
import type { Summary } from '../../simulation/summary.js';

/** One number of a summary. */
export interface Figure {
  /** The summary's key, such as `totals`, `prices` or `agents`. */
  readonly section: string;
  /** The auction, agent, technology or firm; empty in a section such as `totals`. */
  readonly of: string;
  readonly figure: string;
  readonly value: number;
}

/** Null is a figure that a run lacks: a price that did not form, an agent that it does not have, or a newer figure. */
export interface FigureChange extends Omit<Figure, 'value'> {
  readonly before: number | null;
  readonly after: number | null;
  readonly change: number | null;
}

export const keyOf = ({ section, of, figure }: Omit<Figure, 'value'>): string => JSON.stringify([section, of, figure]);

function numbersIn(value: unknown, path = ''): [figure: string, value: number][] {
  if (typeof value === 'number') return [[path, value]];
  if (!isRecord(value)) return [];
  return Object.entries(value).flatMap(([key, entry]) => numbersIn(entry, path ? `${path}.${key}` : key));
}

/** Every number within the summary's sections, whichever those are in the release that wrote it. */
export function figuresOf(summary: Summary): Figure[] {
  const prices = Object.fromEntries(summary.prices.map((one) => [`${one.stage} ${one.product}`, one]));
  const { agents, ...rest } = { ...summary, prices };
  return Object.entries({ ...rest, agents }).flatMap(([section, content]: [string, unknown]) => {
    if (!isRecord(content)) return [];
    const named = Object.values(content).every(isRecord) ? Object.entries(content) : [['', content] as const];
    return named.flatMap(([of, own]) => numbersIn(own).map(([figure, value]) => ({ section, of, figure, value })));
  });
}

/** Sums taken in another order differ in their last digits, which is no change. */
function changeOf(before: number, after: number): number {
  const change = after - before;
  return Math.abs(change) > 1e-7 + 1e-12 * Math.abs(before) ? change : 0;
}

/** Each figure of either run. Those of one section, and of one agent within it, stay together. */
export function pairedFigures(before: readonly Figure[], after: readonly Figure[]): FigureChange[] {
  const [was, is] = [before, after].map((figures) => new Map(figures.map((one) => [keyOf(one), one])));
  const sections = new Map<string, Map<string, FigureChange[]>>();
  for (const [key, { section, of, figure }] of new Map([...is, ...was])) {
    const [a, b] = [was, is].map((figures) => figures.get(key)?.value ?? null);
    const names = sections.get(section) ?? new Map<string, FigureChange[]>();
    const row = { section, of, figure, before: a, after: b, change: a === null || b === null ? null : changeOf(a, b) };
    sections.set(section, names.set(of, [...(names.get(of) ?? []), row]));
  }
  return [...sections.values()].flatMap((names) => [...names.values()].flat());
}
