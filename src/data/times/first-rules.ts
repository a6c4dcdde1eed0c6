// What the first release saw in a header. It knew fewer words, and read no titles. Its stored runs keep that reading.
import { layoutOf, stampOf, type Layout, type Stamp } from '../series/layouts.js';
import type { Grid } from '../tables/cells.js';
import { wordsOf } from './zone-names.js';

const LATER_WORDS =
  /\b(horas?|ora|heures?|uur|godzina|data|fecha|d[ií]a|jour|dato|giorno|yyyymmdd|zeitzone|mo|mes|mese|mois|dy|año|anno|année|periodo|periode|sp|tp)\b|^(market|local) (?=h)/g;

const ZONES: readonly (readonly [RegExp, string])[] = [
  [/\b(cet cest|mez mesz)\b/, 'Europe/Berlin'],
  [/\beet eest\b/, 'Europe/Helsinki'],
  [/\bwet west\b/, 'Europe/Lisbon'],
  [/\bept\b/, 'America/New_York'],
  [/\bcpt\b/, 'America/Chicago'],
  [/\bppt\b/, 'America/Los_Angeles'],
];

/** It did not part GMTInterval into two words. */
const firstWords = (header: string): string =>
  wordsOf(header.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase()).replace(LATER_WORDS, '_');

export const wordsIn = ({ columns, firstRules }: Grid): string[] => columns.map(firstRules ? firstWords : wordsOf);

/** Which end of an interval a column's header says that its times mark. */
export function stampIn({ columns, firstRules }: Grid, column: number): Stamp | undefined {
  if (!firstRules) return stampOf(columns[column]);
  const words = firstWords(columns[column]);
  if (/\b(begin(ning)?|beginn|start(ing)?|from|anfang|von|hb)\b|start(time|date)/.test(words)) return 'beginning';
  return /\b(end(ing)?|ende|to|until|bis|he)\b|end(time|date)|hourending/.test(words) ? 'ending' : undefined;
}

export function layoutIn({ columns, firstRules }: Grid): Layout | undefined {
  const layout = layoutOf(columns);
  if (!firstRules) return layout;
  const has = (pattern: RegExp): boolean => columns.some((header) => pattern.test(header));
  if (layout?.name === 'AEMO') return has(/^settlementdate$/i) && has(/^region(id)?$/i) ? layout : undefined;
  return layout?.name === 'EIA' || layout?.name === 'PVGIS' ? undefined : layout;
}

export function firstStatedZone(header: string): string | undefined {
  const words = firstWords(header);
  if (!/\b(utc|gmt)\b/.test(words)) return ZONES.find(([label]) => label.test(words))?.[1];
  const shift = /(?:utc|gmt) ?([+-]\d\d?)(?::?([0-5]\d))?/i.exec(header);
  return shift ? `UTC${shift[1]}:${shift[2] ?? '00'}` : 'UTC';
}

/** The zone of the times under a header, given the setting. */
export function firstZone(header: string, given: string | undefined): string | undefined {
  const label = /\b[cew]et\b/.exec(firstWords(header))?.[0];
  return firstStatedZone(header) ?? given ?? (label && firstStatedZone(`${label} ${label[0]}est`));
}
