import { settingText } from '../../experiment/grid.js';
import { verdictOf } from '../../experiment/paired.js';
import type { RiskCase } from '../../experiment/risk/cases.js';
import type { Risk, RiskSubject } from '../../experiment/risk/risk.js';
import { brief } from '../browser/format.js';
import { shortened } from '../html.js';

const MOST_NAMED = 6;

export const tailName = ({ tail }: Risk): string => `worst ${brief(100 * tail)}%`;

export const subjectName = ({ id, type }: RiskSubject): string => (type === 'firm' ? `the firm ${id}` : id);

/** The values of a case, in the order of the varied paths. */
export function caseName({ settings }: RiskCase): string {
  return Object.values(settings)
    .map((value) => shortened(String(settingText(value)), 40))
    .join(' / ');
}

export const variedName = ({ vary }: Risk): string => Object.keys(vary).join(' / ');

/** Which case has the best tail, and how sure that is. */
export function safestText(risk: Risk, { cases, safest }: RiskSubject): string {
  const best = cases[safest];
  const found = `The ${tailName(risk)} are best with ${variedName(risk)} = ${caseName(best)}.`;
  if (best.belowSafest.low === null) return `${found} There are too few seeds to say how sure that is.`;
  const close = cases.filter((one) => one !== best && verdictOf(one.belowSafest, best.profits) !== 'worse');
  if (close.length === 0) return `${found} Every other case is clearly worse there.`;
  const more = close.length > MOST_NAMED ? ` and ${close.length - MOST_NAMED} more` : '';
  return `${found} Not clearly worse: ${close.slice(0, MOST_NAMED).map(caseName).join(', ')}${more}.`;
}
