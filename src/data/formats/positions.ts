import { Duration } from 'luxon';
import { InputError } from '../../errors.js';
import { checkLimit } from '../limits.js';
import { quote } from '../tables/cells.js';
import { spelledOut } from '../times/numeric-times.js';
import { parseTimes } from '../times/time-text.js';
import { DAY, MINUTE } from '../times/zone.js';
import { fieldOf, type Fields } from './records.js';

/** The nearest field with such a name, as text. */
function textNamed(fields: Fields | undefined, pattern: RegExp): string | undefined {
  if (!fields) return undefined;
  for (const [name, value] of fields.own) if (pattern.test(name)) return String(value);
  return textNamed(fields.outer, pattern);
}

/** NaN unless the text is a time with its offset. */
function instantOf(text = ''): number {
  const { dates, clocks } = parseTimes(spelledOut([text]));
  const [date, clock] = [dates[0], clocks[0]];
  return date && clock && date['day-first'] === date['month-first']
    ? date['day-first'] + clock.time - clock.offset
    : NaN;
}

interface Period {
  readonly start: number;
  readonly step: number;
  /** NaN where it has no end. */
  readonly length: number;
  /** A value lasts until the next position that is given. */
  readonly holds: boolean;
}

function periodOf(fields: Fields, file: string): Period | undefined {
  const resolution = textNamed(fields, /^(resolution|interval|step|frequency)$/i) ?? '';
  const [from, to] = textNamed(fields, /^timeInterval$/i)?.split('/') ?? [];
  const start = instantOf(from ?? textNamed(fields, /(^|\.)start(_?time)?$/i));
  const end = instantOf(to ?? textNamed(fields, /(^|\.)end(_?time)?$/i));
  const step = resolution.length < 30 ? Duration.fromISO(resolution).toMillis() : NaN;
  if (Number.isNaN(start + step)) return undefined;
  if (step < MINUTE || step >= DAY || step % MINUTE !== 0) {
    throw new InputError(`${file}: has the resolution ${quote(resolution)}. Only minutes and hours can be read.`);
  }
  const curve = textNamed(fields, /^curveType$/i) ?? 'A01';
  if (!/^A0[123]$/.test(curve)) {
    throw new InputError(`${file}: has the curve type ${quote(curve)}. Only A01, A02 and A03 can be read.`);
  }
  return { start, step, length: (end - start) / step, holds: curve === 'A03' };
}

/**
 * Gives times to records that have only a position in a period with a start and a resolution, as in IEC 62325.
 * Nothing where they are not all of that kind.
 */
export function timedByPosition(records: readonly Fields[], file: string): Fields[] | undefined {
  const key = [...records[0].own.keys()].find((name) => /^pos(ition)?$/i.test(name));
  if (key === undefined) return undefined;
  const periods = new Map<Fields, Fields[]>();
  for (const record of records) {
    const outer = record.outer ?? record;
    if (!periods.get(outer)?.push(record)) periods.set(outer, [record]);
  }
  const spans: { record: Fields; period: Period; from: number; to: number }[] = [];
  let count = 0;
  for (const [fields, points] of periods) {
    const period = periodOf(fields, file);
    if (!period) return undefined;
    const positionOf = (point: Fields): number => Number(fieldOf(point, key));
    const stray = points.map(positionOf).find((at) => !Number.isInteger(at) || at < 1 || at > (period.length || 1e7));
    if (stray !== undefined) {
      const from = new Date(period.start).toISOString();
      throw new InputError(`${file}: the period from ${from} has a position that is not in it. Download it again.`);
    }
    points.sort((a, b) => positionOf(a) - positionOf(b));
    for (const [i, record] of points.entries()) {
      const from = positionOf(record);
      const next = i + 1 < points.length ? positionOf(points[i + 1]) : Math.floor(period.length) + 1;
      const to = period.holds && next > from ? next : from + 1;
      checkLimit(file, 'rows', (count += to - from));
      spans.push({ record, period, from, to });
    }
  }
  return spans.flatMap(({ record, period: { start, step }, from, to }) =>
    Array.from({ length: to - from }, (_, i) => {
      const at = start + (from - 1 + i) * step;
      return { own: new Map<string, number>().set('start time', at).set('end time', at + step), outer: record };
    }),
  );
}
