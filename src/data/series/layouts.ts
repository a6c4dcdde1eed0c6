import type { DateOrder, FileSource } from '../source.js';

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
}

const eastern = { timeZone: 'America/New_York', dateOrder: 'month-first' } as const;
const central = { timeZone: 'America/Chicago', dateOrder: 'month-first' } as const;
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
  { name: 'AEMO', headers: [/^settlementdate$/, /^region(id)?$/], timeZone: 'Australia/Brisbane', endingUpTo: 30 },
  { name: 'ENTSO-E', headers: [/^mtu\b|^time \((utc|[cew]et(\/[cew]est)?)\)$/], dateOrder: 'day-first' },
  { ...smard, headers: [/^datum( von)?$/, /\] (original|berechnete )auflösungen$/], decimal: 'comma' },
  { ...smard, headers: [/^(start )?date$/, /\] (original|calculated) resolutions$/], decimal: 'point' },
  { name: 'Nord Pool', headers: [/^hours$/, /^sys$/], timeZone: 'Europe/Oslo', dateOrder: 'day-first' },
];

export function layoutOf(columns: readonly string[]): Layout | undefined {
  const names = columns.map((name) => name.toLowerCase());
  return layouts.find(({ headers }) => headers.every((pattern) => names.some((name) => pattern.test(name))));
}

/** A header as lower-case words, however it joins them: HourEnding, hour_ending and Hour Ending are the same. */
export const wordsOf = (header: string): string =>
  header
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();

/** Which end of an interval a header says that its times mark. */
export function stampOf(header: string): Stamp | undefined {
  const words = wordsOf(header);
  if (/\b(begin(ning)?|beginn|start(ing)?|from|anfang|von|hb)\b|start(time|date)/.test(words)) return 'beginning';
  return /\b(end(ing)?|ende|to|until|bis|he)\b|end(time|date)|hourending/.test(words) ? 'ending' : undefined;
}

const zoneLabels: readonly (readonly [RegExp, string])[] = [
  [/\b(cet cest|mez mesz)\b/, 'Europe/Berlin'],
  [/\beet eest\b/, 'Europe/Helsinki'],
  [/\bwet west\b/, 'Europe/Lisbon'],
  [/\bept\b/, 'America/New_York'],
  [/\bcpt\b/, 'America/Chicago'],
  [/\bppt\b/, 'America/Los_Angeles'],
];

/** The zone that a header states. */
export function statedZone(header: string): string | undefined {
  const words = wordsOf(header);
  if (!/\b(utc|gmt)\b/.test(words)) return zoneLabels.find(([label]) => label.test(words))?.[1];
  const shift = /(?:utc|gmt) ?([+-]\d\d?)(?::?([0-5]\d))?/i.exec(header);
  return shift ? `UTC${shift[1]}:${shift[2] ?? '00'}` : 'UTC';
}

/** "CET" alone nearly always includes summer time, but may be meant strictly, so a setting can overrule it. */
export function likelyZone(header: string): string | undefined {
  const label = /\b[cew]et\b/.exec(wordsOf(header))?.[0];
  return label && statedZone(`${label} ${label[0]}est`);
}
