import { DAY, HOUR, MINUTE } from './zone.js';

export interface DateText {
  readonly text: string;
  /** Midnight as a wall time under each order of day and month; NaN where there is no such date. */
  readonly 'day-first': number;
  readonly 'month-first': number;
  /** Set where the text names a month and no day. */
  readonly wholeMonth?: boolean;
}

export interface ClockText {
  /** Milliseconds after midnight. */
  readonly time: number;
  /** Milliseconds ahead of UTC; NaN where the text names no zone. */
  readonly offset: number;
  /** The length of a range such as 00:00 - 00:15; NaN for a single time. */
  readonly length: number;
  /** Marked as the second of two hours with one name, as in 02X. */
  readonly repeated: boolean;
}

const MIDNIGHT: ClockText = { time: 0, offset: NaN, length: NaN, repeated: false };

const months =
  'jan(?:uary?)? feb(?:ruary?)? mar(?:ch)?|märz?|mrz apr(?:il)? ma[yi] jun[ei]? jul[yi]? aug(?:ust)? sep(?:t|tember)? o[ck]t(?:ober)? nov(?:ember)? de[cz](?:ember)?'
    .split(' ')
    .map((names) => new RegExp(`^(?:${names})$`, 'i'));

function midnight(year: string, month: string, day: string): number {
  // Two-digit years turn over where POSIX has them do so.
  const y = year.length > 2 ? Number(year) : Number(year) + (Number(year) < 69 ? 2000 : 1900);
  const m = /^\d/.test(month) ? Number(month) - 1 : months.findIndex((names) => names.test(month));
  const date = new Date(Date.UTC(y, m, Number(day)));
  return y >= 1900 && y < 2300 && date.getUTCMonth() === m && date.getUTCDate() === Number(day) ? date.getTime() : NaN;
}

const WEEKDAY = '(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?';
const dateForms = [
  String.raw`(?<y>\d{4})([-/.])(?<m>\d\d?)\2(?<d>\d\d?)`,
  String.raw`(?<a>\d\d?)([-/.])(?<b>\d\d?)\2(?<y>\d{4}|\d\d)`,
  String.raw`(?<d>\d\d?)(?:\.? |[-/]|)(?<m>[a-zä]{3,9})\.?,?[-/ ]?(?<y>\d{4}|\d\d)`,
  String.raw`(?<m>[a-zä]{3,9})\.? (?<d>\d\d?),? (?<y>\d{4})`,
  String.raw`(?<y>\d{4})(?<m>\d\d)(?<d>\d\d)(?::(?=\d{4}$))?`,
  String.raw`(?<y>\d{4})年(?<m>\d\d?)月(?<d>\d\d?)日`,
  String.raw`(?<y>\d{4})[-/M](?<m>\d\d)$`,
  String.raw`(?<m>[a-zä]{3,9}|\d\d?(?=/))[-/ ](?<y>\d{4})$`,
].map((form) => new RegExp(`^${WEEKDAY}${form}(?=$|[T,\\s]|(?<=\\d{8}:))`, 'i'));

/** The date that a text starts with. */
function parseDate(text: string): DateText | undefined {
  for (const form of dateForms) {
    const match = form.exec(text);
    if (!match?.groups) continue;
    const { y, m, d, a, b } = match.groups as Partial<Record<string, string>> & { y: string };
    const dayFirst = midnight(y, m ?? b ?? '', d ?? a ?? '1');
    const monthFirst = a && b ? midnight(y, a, b) : dayFirst;
    if (Number.isNaN(dayFirst) && Number.isNaN(monthFirst)) return undefined;
    return { text: match[0], 'day-first': dayFirst, 'month-first': monthFirst, wholeMonth: !d && !a };
  }
  return undefined;
}

/** The days that are named anywhere in a text. */
export function datesIn(text: string): DateText[] {
  const dates: DateText[] = [];
  const words = text.replace(/[()[\];"']|\.(?= |$)(?<=\d{4}\.)|(?<=\d{4})[-–](?=\d\d?[./]\d\d?[./])/g, ' ');
  let end = 0;
  for (const { index } of words.matchAll(/(?<=^|[\s:=])[\da-z]/gi)) {
    const date = index < end ? undefined : parseDate(words.slice(index));
    if (!date || date.wholeMonth) continue;
    dates.push(date);
    end = index + date.text.length;
  }
  return dates;
}

const abbreviations = new Map(
  Object.entries({
    ...{ Z: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3 },
    ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AEST: 10, AEDT: 11 },
    ...{ ACST: 9.5, ACDT: 10.5, AWST: 8, JST: 9, KST: 9, NZST: 12, NZDT: 13 },
  }),
);

/** The offset that EDT, Z, +01:00 or UTC+1 stands for; NaN for any other text. */
export function parseOffset(text: string): number {
  const match = /^(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?$/i.exec(text);
  if (!match) return (abbreviations.get(text.toUpperCase()) ?? NaN) * HOUR;
  return (match[1] === '-' ? -1 : 1) * (Number(match[2]) * HOUR + Number(match[3] ?? 0) * MINUTE);
}

const CLOCK = /^(\d\d?)(?:[:.]([0-5]\d)(?:[:.]([0-5]\d(?:[.,]\d+)?))?)?(?: ?([ap])\.?m\.?)? ?\(?([^()]*)\)?$/i;

function parseSingle(text: string): ClockText | undefined {
  const match = CLOCK.exec(text.replace(/^(\d\d)(\d\d)(\d\d)?(?=$|[Z+])/, (_, h, m, s) => `${h}:${m}:${s ?? '00'}`));
  if (!match) return undefined;
  const [, hours, minutes = '0', seconds = '0', half, suffix] = match;
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const time = hour * HOUR + Number(minutes) * MINUTE + Math.round(Number(seconds.replace(',', '.')) * 1000);
  const repeated = /^(x|\*|dst)$/i.test(suffix);
  const offset = parseOffset(suffix);
  if (time > DAY || (suffix !== '' && !repeated && Number.isNaN(offset))) return undefined;
  return { time, offset, length: NaN, repeated };
}

/**
 * The time between two clock readings, or 0 where they do not tell it. The end's date is not used, because operators
 * get it wrong around clock changes. An end such as 00:59 means the full hour.
 */
export function lengthBetween(start: number, end: number): number {
  const minutes = Math.ceil(((((end - start) % DAY) + DAY) % DAY) / MINUTE);
  return minutes > 720 ? 0 : (minutes % 5 === 4 ? minutes + 1 : minutes) * MINUTE;
}

/**
 * A time of day or a range of two. After a date, 10:00-07:00 is a time with its offset; in a column of its own
 * (`alone`), it is a range.
 */
export function parseClock(raw: string, alone = false): ClockText | undefined {
  if (raw.length > 80) return undefined;
  const text = raw.replace(/\s+/g, ' ').replace(/^(T|,? )/i, '');
  if (text === '') return alone ? undefined : MIDNIGHT;
  const parts = text.split(alone && !/:\d\d:\d\d-/.test(text) ? / ?[-–] ?/ : / [-–] /);
  const start = parseSingle(parts[0]);
  if (parts.length === 1 || !start) return start;
  const end = parseSingle(parts[1].slice(parseDate(parts[1])?.text.length).replace(/^(T|,? )/i, ''));
  return end && parts.length === 2 ? { ...start, length: lengthBetween(start.time, end.time) } : undefined;
}

export interface TimeTexts {
  /** Both are undefined for a cell that is not a time. */
  readonly dates: readonly (DateText | undefined)[];
  readonly clocks: readonly (ClockText | undefined)[];
}

/** Dates with or without times. Neighbours share a date and days share their times, so each is parsed once. */
export function parseTimes(cells: readonly string[]): TimeTexts {
  const dates = new Array<DateText | undefined>(cells.length);
  const clocks = new Array<ClockText | undefined>(cells.length);
  const known = new Map<string, ClockText | undefined>();
  let date: DateText | undefined;
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    const next = date && cell.startsWith(date.text) ? cell.charAt(date.text.length) : undefined;
    if (next !== ' ' && next !== 'T' && next !== '') date = parseDate(cell);
    if (!date) continue;
    const rest = cell.slice(date.text.length);
    let clock = known.get(rest);
    if (!clock) known.set(rest, (clock = parseClock(rest)));
    if (clock) dates[i] = date;
    clocks[i] = clock;
  }
  return { dates, clocks };
}
