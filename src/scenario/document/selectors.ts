import { InputError } from '../../errors.js';
import { misspelt } from './nearest.js';
import { isRecord } from './places.js';

const MOST_LISTED = 12;

/** Such as `[technology=wind]`, or several of those in a row. */
export const SELECTOR = /(?:\[\s*\w+\s*=[^\]]*\])+/;

function valueOf(entry: unknown, key: string): string | undefined {
  if (!isRecord(entry)) return undefined;
  // An agent without an owner is a firm of its own.
  const value = key === 'owner' ? (entry.owner ?? entry.id) : entry[key];
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value).normalize() : undefined;
}

function conditionsOf(selector: string): [key: string, wanted: string][] {
  return selector
    .slice(1, -1)
    .split(/\]\[|,(?=\s*\w+\s*=)/)
    .map((condition) => {
      const [key, ...rest] = condition.split('=');
      const wanted = rest.join('=').trim();
      return [key.trim(), wanted.replace(/^(["'])(.*)\1$/, '$2').normalize()];
    });
}

/** The positions of the entries that meet all of a selector's conditions. */
export function matching(list: readonly unknown[], selector: string): number[] {
  const conditions = conditionsOf(selector);
  return [...list.keys()].filter((i) => conditions.every(([key, wanted]) => valueOf(list[i], key) === wanted));
}

function whyNothing(list: readonly unknown[], selector: string): string {
  for (const [key, wanted] of conditionsOf(selector)) {
    const known = [...new Set(list.flatMap((entry) => valueOf(entry, key) ?? []))];
    if (known.includes(wanted)) continue;
    if (known.length === 0) {
      const meant = misspelt(key, [...new Set(list.filter(isRecord).flatMap(Object.keys))]);
      return `No entry gives its ${key}${meant && meant !== key ? `. Did you mean "${meant}"?` : ''}`;
    }
    const meant = misspelt(wanted, known);
    const listed = known.slice(0, MOST_LISTED).join(', ') + (known.length > MOST_LISTED ? ', …' : '');
    return `${meant ? `Did you mean "${meant}"? ` : ''}Choose the ${key} from ${listed}`;
  }
  return 'No entry meets all of its conditions';
}

/** As `matching`, but a what-if that changes nothing would pass for one that has no effect. */
export function select(list: readonly unknown[], selector: string, place: string): number[] {
  const found = matching(list, selector);
  if (found.length === 0) throw new InputError(`${place}: ${selector} selects nothing. ${whyNothing(list, selector)}`);
  return found;
}
