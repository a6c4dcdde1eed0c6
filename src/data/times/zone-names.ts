import { IANAZone } from 'luxon';

/** A zone as a header or a title names it. */
export interface NamedZone {
  readonly label: string;
  readonly zone: string;
  /** For a label such as EST, which people also write for it: the zone with summer time. */
  readonly prevailing?: string;
  /** The label is often meant strictly, so a setting overrules it. */
  readonly loose?: boolean;
}

type Rule = readonly [pattern: string, zone: string, more?: Omit<NamedZone, 'label' | 'zone'>];

const american = (name: string, zone: string, hours: number, [letter] = name): Rule[] => [
  [`${letter}st ${letter}dt|${letter}dt ${letter}st|${letter}pt|${name} prevailing time`, zone],
  [`${letter}st|${name} standard time`, `UTC${hours}`, { prevailing: zone }],
  [`${letter}dt|${name} daylight (savings? )?time`, `UTC${hours + 1}`, { prevailing: zone }],
  [`${name} time|(?<=(time|hour|ending|beginning|date) )${letter}t$`, zone, { loose: true }],
];

/** Each takes its words out of the text, so longer names come first. */
const rules = (
  [
    ['cet cest|cest cet|mez mesz|mesz mez', 'Europe/Berlin'],
    ['eet eest', 'Europe/Helsinki'],
    ['wet west', 'Europe/Lisbon'],
    ['gmt bst|bst gmt', 'Europe/London'],
    ['aest aedt', 'Australia/Sydney'],
    ['nzst nzdt', 'Pacific/Auckland'],
    ['aest|australian eastern standard time|nem time', 'UTC+10'],
    ['aedt', 'UTC+11', { prevailing: 'Australia/Sydney' }],
    ['acst|australian central standard time', 'UTC+9:30', { prevailing: 'Australia/Adelaide' }],
    ['awst|sgt|hkt', 'UTC+8'],
    ['jst|kst', 'UTC+9'],
    ['nzst', 'UTC+12', { prevailing: 'Pacific/Auckland' }],
    ['bst', 'UTC+1', { prevailing: 'Europe/London' }],
    ['cest|mesz', 'UTC+2', { prevailing: 'Europe/Berlin' }],
    ['cet|mez|central european time', 'Europe/Berlin', { loose: true }],
    ['eet|eastern european time', 'Europe/Helsinki', { loose: true }],
    ['wet', 'Europe/Lisbon', { loose: true }],
    ...american('eastern', 'America/New_York', -5),
    ...american('central', 'America/Chicago', -6),
    ...american('mountain', 'America/Denver', -7),
    ...american('pacific', 'America/Los_Angeles', -8),
    ['(utc|gmt)(?! offset)|(coordinated )?universal time|greenwich mean time', 'UTC'],
  ] satisfies Rule[] as Rule[]
).map(([pattern, zone, more]) => ({ pattern: new RegExp(`\\b(${pattern})\\b`, 'g'), zone, more }));

/** A header as lower-case words, however it joins them: HourEnding, hour_ending and Hour Ending are the same. */
export const wordsOf = (header: string): string =>
  header
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/([A-Z]{2})([A-Z][a-z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();

const PLACE = /\b(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Canada)(\/[A-Z][\w-]+){1,2}/g;
const SHIFT = /(?<![a-z])(?:utc|gmt) ?([+-](?:0?\d|1[0-4]))(?::?([0-5]\d))?(?!\d)/gi;

/** The zones that a text names, the most exact first. */
export function zonesIn(text: string): NamedZone[] {
  const found: NamedZone[] = [];
  const take = (named: NamedZone): string => (found.push(named), ' ');
  let words = wordsOf(
    text
      .replace(PLACE, (label) => (IANAZone.isValidZone(label) ? take({ label, zone: label }) : label))
      .replace(SHIFT, (label, hours, minutes = '00') => take({ label, zone: `UTC${hours}:${minutes}` })),
  );
  for (const { pattern, zone, more } of rules) {
    words = words.replace(pattern, (label) => take({ label: label.toUpperCase(), zone, ...more }));
  }
  return found;
}

/** The zone that a header states beyond doubt. */
export const statedZone = (header: string): string | undefined =>
  zonesIn(header).find(({ prevailing, loose }) => !prevailing && !loose)?.zone;
