import { isDeepStrictEqual } from 'node:util';
import { settingText } from '../../experiment/grid.js';
import { roundingOf, verdictOf } from '../../experiment/paired.js';
import type { RiskCase } from '../../experiment/risk/cases.js';
import type { Risk, RiskSubject } from '../../experiment/risk/risk.js';
import { isRecord } from '../../scenario/document/places.js';
import { brief } from '../browser/format.js';

const MOST_NAMED = 6;
const MOST_LETTERS = 40;

export const tailName = ({ tail }: Risk): string => `worst ${brief(100 * tail)}%`;

export const subjectName = ({ id, type }: RiskSubject): string => (type === 'firm' ? `the firm ${id}` : id);

/** A long value, such as a whole contract, goes by the keys that set it apart, or else by its place in the list. */
function valueName(value: unknown, values: readonly unknown[]): string {
  if (value === null) return 'none';
  const full = String(settingText(value));
  if (full.length <= MOST_LETTERS) return full;
  if (isRecord(value)) {
    const others = values.filter(isRecord);
    const own = Object.keys(value).filter((key) => others.some((other) => !isDeepStrictEqual(other[key], value[key])));
    const keys = others.length > 1 ? own : Object.keys(value).slice(0, 1);
    const text = keys.map((key) => `${key}: ${settingText(value[key])}`).join(', ');
    if (text !== '' && text.length <= MOST_LETTERS) return text;
  }
  return `no. ${values.findIndex((other) => isDeepStrictEqual(other, value)) + 1}`;
}

/** The values of a case, in the order of the varied paths. */
export function caseName({ vary }: Risk, { settings }: RiskCase): string {
  return Object.entries(vary)
    .map(([path, values]) => valueName(settings[path], values))
    .join(' / ');
}

export const variedName = ({ vary }: Risk): string => Object.keys(vary).join(' / ');

/** Which case has the best tail, and how sure that is. */
export function safestText(risk: Risk, { cases, safest }: RiskSubject): string {
  const best = cases[safest];
  const found = `The ${tailName(risk)} are best with ${variedName(risk)} = ${caseName(risk, best)}.`;
  if (best.belowSafest.low === null) return `${found} There are too few seeds to say how sure that is.`;
  const close = cases.filter((one) => one !== best && verdictOf(one.belowSafest, best.profits) !== 'worse');
  if (close.length === 0) return `${found} Every other case is clearly worse there.`;
  const more = close.length > MOST_NAMED ? ` and ${close.length - MOST_NAMED} more` : '';
  const names = close.slice(0, MOST_NAMED).map((one) => caseName(risk, one));
  return `${found} Not clearly worse: ${names.join('; ')}${more}.`;
}

/** Under a fairly priced hedge the frontier's shape is that of chance, which its chart cannot show. */
export function chanceText({ cases }: RiskSubject): string | false {
  const changes = cases.map(({ change }) => change.mean);
  const unclear = changes.every((change) => verdictOf(change, cases[0].profits) === 'no clear difference');
  const moves = changes.some(({ mean }) => Math.abs(mean) > roundingOf(cases[0].profits));
  return unclear && moves && "No mean clearly differs from the first case's, so the frontier's slope may be chance.";
}
