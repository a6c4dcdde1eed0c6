import type { Day } from '../../market/calendar.js';

/** The intervals of one day-ahead product: from the first, up to but not including the second. */
export type Span = readonly [from: number, to: number];

/** A day's products, where they are longer than its intervals. */
export interface Spans {
  /** The intervals in a product that no clock change falls in. */
  readonly size: number;
  readonly today: readonly Span[];
  readonly tomorrow: readonly Span[];
}

/** Products follow the local clock. An hour that comes twice is traded twice, or else lengthens the product around it. */
export function spansOf({ clock, count, hours }: Day, minutes?: number): Spans | undefined {
  if (!minutes || minutes <= Math.round(hours * 60)) return undefined;
  const at = (t: number): number => Math.round(clock[t] * 60) / minutes;
  const begins = (t: number): boolean =>
    t === 0 || Math.floor(at(t)) !== Math.floor(at(t - 1)) || (minutes <= 60 && Number.isInteger(at(t)));
  const starts = [...clock.keys()].filter(begins);
  const all = starts.map((from, i): Span => [from, starts[i + 1] ?? clock.length]);
  return {
    size: Math.round(minutes / 60 / hours),
    today: all.filter(([from]) => from < count),
    tomorrow: all.filter(([from]) => from >= count),
  };
}

/** So many of tomorrow's intervals, and the rest of the last one's product. */
export function inWholeProducts({ tomorrow }: Spans, intervals: number): number {
  const [first] = tomorrow[0];
  return (tomorrow.findLast(([from]) => from - first < intervals)?.[1] ?? first) - first;
}

/** An interval's start, counted in products from the day's. */
export function placeAmong({ today, tomorrow }: Spans, interval: number): number {
  const all = [...today, ...tomorrow];
  const product = all.findLastIndex(([from]) => from <= interval);
  const [from, to] = all[product];
  return product + (interval - from) / (to - from);
}
