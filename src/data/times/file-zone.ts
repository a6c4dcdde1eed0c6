import { InputError } from '../../errors.js';
import { numberedZone, zonesInTitles } from '../series/titles.js';
import { listOf, type Grid } from '../tables/cells.js';
import { textOf } from '../tables/rows.js';
import { firstZone, layoutIn } from './first-rules.js';
import type { TimeColumns } from './time-columns.js';
import { wordsOf, zonesIn, type NamedZone } from './zone-names.js';
import { clocksOf, HOUR } from './zone.js';

export interface FileZone extends Partial<NamedZone> {
  readonly zone: string;
  /** Where the file names it, if it does. */
  readonly from?: 'header' | 'titles';
}

/** Abbreviations that other places use too, with those places' hours ahead of UTC. */
const namesakes: Partial<Record<string, number[]>> = { CST: [8, 9.5, 10.5], EST: [10, 11], PST: [8], BST: [6] };

/** A column such as "timezone" that has one name or one offset in every row. */
function zoneColumn({ columns, rows }: Grid): NamedZone[] {
  return [/^utc offset seconds$/, /^(time ?zone|zeitzone|tz)$/].flatMap((pattern) => {
    const column = columns.findIndex((header) => pattern.test(wordsOf(header)));
    if (column < 0) return [];
    for (let row = 1; row < rows.length; row++) if (rows.cell(row, column) !== rows.cell(0, column)) return [];
    const text = textOf(rows.cell(0, column));
    return text.includes('/') ? zonesIn(text) : numberedZone(`${columns[column]}: ${text}`);
  });
}

/** The zone of times that have no offset of their own. */
export function zoneOfFile(grid: Grid, columns: TimeColumns, given: string | undefined, fallback: string): FileZone {
  const headers = [columns.date[0], columns.clock, columns.period].flatMap(
    (column) => grid.columns[column ?? -1] ?? [],
  );
  const usual = layoutIn(grid)?.timeZone ?? fallback;
  if (grid.firstRules) return { zone: firstZone(headers.join(' '), given) ?? usual };
  const usersHours = (): number => clocksOf(given ?? fallback).offset(Date.UTC(2020, 0)) / HOUR;
  const isMeant = ({ label, loose }: NamedZone): boolean =>
    !(loose && given) && !namesakes[label]?.includes(usersHours());
  const inHeaders = [...headers.flatMap((header) => zonesIn(header).slice(0, 1)), ...zoneColumn(grid)];
  const inHeader = inHeaders.find(isMeant);
  if (inHeader) return { ...inHeader, from: 'header' };
  const inTitles = inHeaders.length > 0 ? [] : zonesInTitles(grid.titles, headers[0]).filter(isMeant);
  if (inTitles.length === 1) return { ...inTitles[0], from: 'titles' };
  if (inTitles.length > 1 && !given) {
    const labels = listOf(inTitles.map(({ label }) => label));
    throw new InputError(`${grid.file}: the titles name the zones ${labels}. Set timeZone to that of the times.`);
  }
  return { zone: given ?? usual };
}
