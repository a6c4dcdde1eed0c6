import { mean } from '../../math/statistics.js';
import type { FigureChange } from '../../record/diff/figures.js';
import { brief } from '../browser/format.js';
import { capitalised, shortened } from '../html.js';

const MOST_LISTED = 6;

/** By the name of a figure, after its section. A figure that is not here is shown without a unit. */
const UNITS: readonly (readonly [RegExp, string])[] = [
  [/ metrics\.support$/, 'MONEY'],
  [/ metrics\./, ''],
  [/^prices (mean|min|max)$|Price$|^backtest .*Error$/, 'MONEY/MWh'],
  [/energy$/i, 'MWh'],
  [/emissions$/i, 't'],
  [/(cost|surplus|profit|revenue|rent| support)$|^(agents|firms) (market|contracts|own)$/i, 'MONEY'],
];

const NAMES = new Map([
  ['min', 'lowest'],
  ['max', 'highest'],
  ['hhi', 'HHI'],
  ['own', 'own result'],
]);

/** `capturePrice` as "Capture price". */
export function inWords(key: string): string {
  const words = key.replace(/^metrics\./, '').replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return capitalised(NAMES.get(key) ?? words);
}

export function unitOf({ section, figure }: FigureChange, currency: string): string {
  return UNITS.find(([pattern]) => pattern.test(`${section} ${figure}`))?.[1].replace('MONEY', () => currency) ?? '';
}

export function labelOf(row: FigureChange, currency: string): string {
  const unit = unitOf(row, currency);
  return inWords(row.figure) + (unit && ` (${unit})`);
}

/** The change as a percentage of the size of the figure before, where that says something. */
export function percentOf({ figure, before, change }: FigureChange): string {
  // The level of consumer surplus is mostly the price cap's.
  if (figure === 'consumerSurplus' || !change || !before || Math.abs(before) < 0.005) return '';
  const percent = (100 * change) / Math.abs(before);
  return Math.abs(percent) >= 10_000 ? '' : `${percent > 0 ? '+' : '-'}${Math.abs(percent).toFixed(1)}%`;
}

/** A figure that is 0 in one run and absent from the other has not changed. */
export function hasChanged({ before, after, change }: FigureChange): boolean {
  return (change ?? before ?? after) !== 0;
}

/** What a run lacks earns and makes nothing there. But a firm's agents may be there under another owner. */
export function gainOf({ section, before, after, change }: FigureChange): number {
  return change ?? (section === 'firms' ? 0 : (after ?? 0) - (before ?? 0));
}

/** One section's rows. Those whose profit or energy changed most come first, since a long table is cut short. */
export function ranked(rows: readonly FigureChange[]): FigureChange[] {
  const leading = rows.filter(({ figure }) => figure === 'profit' || figure === 'energy');
  const sizes = new Map(leading.map((row) => [row.of, Math.abs(gainOf(row))]));
  return rows.toSorted((a, b) => (sizes.get(b.of) ?? 0) - (sizes.get(a.of) ?? 0));
}

function inline(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (!Array.isArray(value)) {
    const entries = Object.entries(value).map(([key, entry]) => `${key}: ${inline(entry)}`);
    return `{${entries.join(', ')}}`;
  }
  const series = value.length > MOST_LISTED && value.every((one) => typeof one === 'number');
  return series ? `[${value.length} values, mean ${brief(mean(value))}]` : `[${value.map(inline).join(', ')}]`;
}

/** A setting much as a scenario would have it, in at most `most` characters. */
export function settingWords(value: unknown, most: number): string {
  return value === null ? '(none)' : shortened(inline(value), most);
}
