import type { DateOrder, FileSource } from '../source.js';
import { wordsOf } from '../times/zone-names.js';

export type Stamp = NonNullable<FileSource['stamp']>;

/** What an operator's files mean but do not say. Settings, and what a file does show, come first. */
export interface Layout {
  readonly name: string;
  /** Each must match some header. */
  readonly headers: readonly RegExp[];
  readonly timeZone?: string;
  readonly dateOrder?: DateOrder;
  readonly decimal?: FileSource['decimal'];
  /** Times mark the ends of intervals of up to this many minutes. */
  readonly endingUpTo?: number;
  /** Times lie within the hours that they stand for. */
  readonly sampled?: boolean;
}

const eastern = { timeZone: 'America/New_York', dateOrder: 'month-first' } as const;
const central = { timeZone: 'America/Chicago', dateOrder: 'month-first' } as const;
const aemo = { name: 'AEMO', timeZone: 'Australia/Brisbane', endingUpTo: 30 } as const;
const smard = { name: 'SMARD', timeZone: 'Europe/Berlin' } as const;

const layouts: readonly Layout[] = [
  { name: 'PJM', headers: [/^datetime_(beginning|ending)_(utc|ept)$/], ...eastern },
  { name: 'NYISO', headers: [/^time stamp$/, /^ptid$/, /^lbmp/], ...eastern, endingUpTo: 15 },
  { name: 'NYISO', headers: [/^time stamp$/, /^(ptid|n\.y\.c\.)$/], ...eastern },
  { name: 'ISO New England', headers: [/^h$/, /^hour ending$/], ...eastern },
  { name: 'ISO New England', headers: [/^location id$/, /^hour ending$/], ...eastern },
  { name: 'ISO New England', headers: [/^(da_demd|da_demand)$/, /^da_lmp$/], ...eastern },
  { name: 'ERCOT', headers: [/^(delivery ?date|oper ?day)$/, /^(repeated ?hour ?flag|dst ?flag)$/], ...central },
  { name: 'ERCOT', headers: [/^hour[ _]?end(ing)?$/, /^ercot$/], ...central },
  { ...aemo, headers: [/^(settlementdate|interval_datetime)$/, /^(region(id)?|duid|interconnectorid)$/] },
  { ...aemo, headers: [/^i$/, /^(settlementdate|(interval_)?datetime)$/] },
  { name: 'EIA', headers: [/^period$/, /^(respondent|subba|fromba)$/], timeZone: 'UTC', endingUpTo: 60 },
  { name: 'PVGIS', headers: [/^time$/, /^h_sun$/], timeZone: 'UTC', sampled: true },
  { name: 'ENTSO-E', headers: [/^mtu\b|^time \((utc|[cew]et(\/[cew]est)?)\)$/], dateOrder: 'day-first' },
  { ...smard, headers: [/^datum( von)?$/, /\] (original|berechnete )auflösungen$/], decimal: 'comma' },
  { ...smard, headers: [/^(start )?date$/, /\] (original|calculated) resolutions$/], decimal: 'point' },
  { name: 'Nord Pool', headers: [/^hours$/, /^sys$/], timeZone: 'Europe/Oslo', dateOrder: 'day-first' },
];

export function layoutOf(columns: readonly string[]): Layout | undefined {
  if (!known.has(columns)) {
    const names = columns.map((name) => name.toLowerCase());
    known.set(
      columns,
      layouts.find(({ headers }) => headers.every((pattern) => names.some((name) => pattern.test(name)))),
    );
  }
  return known.get(columns);
}

// Each of a file's columns asks, and a file may have thousands.
const known = new WeakMap<readonly string[], Layout | undefined>();

const BEGINS =
  /\b(begin(ning)?|beginn|start(ing)?|from|anfang|von|hb|d[eé]but|in[ií][cz]io|desde|van|fra|från)\b|start(time|date)|(interval|period|hour|time)(start|begin)/;
const ENDS =
  /\b(end(ing|ed)?|ende|to|until|bis|he|fin|fine|fim|hasta|eind|tot|till?|slut)\b|end(time|date|zeit)|(interval|period|hour|time)end/;

/** Which end of an interval a header says that its times mark. */
export function stampOf(header: string): Stamp | undefined {
  const words = wordsOf(header);
  return BEGINS.test(words) ? 'beginning' : ENDS.test(words) ? 'ending' : undefined;
}
