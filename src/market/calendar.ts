import { DateTime, Info, type Zone } from 'luxon';
import { fixedZone } from '../data/source.js';
import { InputError } from '../errors.js';

const MINUTE = 60_000;

/** One local day. Intervals are counted from its midnight, and go on into tomorrow as far as forecasts reach. */
export interface Day {
  /** 0 on the run's first day. */
  readonly index: number;
  readonly date: string;
  /** 1 is Monday and 7 is Sunday. */
  readonly weekday: number;
  /** Its first instant, in milliseconds since 1970. */
  readonly start: number;
  /** The number of the run's intervals before it. */
  readonly first: number;
  /** Its number of intervals. */
  readonly count: number;
  /** The length of an interval in hours: MW times this is MWh. */
  readonly hours: number;
  /** The local clock at each interval's start, in hours, for today and then tomorrow (24 and up). */
  readonly clock: readonly number[];
  /** Each of today's interval starts in ISO 8601, with the zone's offset. */
  readonly times: readonly string[];
}

export interface Calendar {
  readonly days: number;
  readonly stepMinutes: number;
  readonly timeZone: string;
  /** Any day of the run, or the one after it. */
  day(index: number): Day;
}

const dateAt = (wall: number): string => new Date(wall).toISOString().slice(0, 10);
const pad = (value: number): string => String(value).padStart(2, '0');
const clockText = (minutes: number): string => `${pad(Math.floor(minutes / 60))}:${pad(Math.floor(minutes % 60))}`;
const offsetText = (minutes: number): string => (minutes < 0 ? '-' : '+') + clockText(Math.abs(minutes));

/** A local day's first instant, and the zone's offset then in minutes. */
interface Midnight {
  readonly instant: number;
  readonly offset: number;
}

/** `wall` is the date's start as if in UTC. Zone look-ups are slow, so the offset of the day before is tried first. */
function midnightOf(wall: number, zone: Zone, before?: Midnight): Midnight {
  if (before && zone.offset(wall - before.offset * MINUTE) === before.offset) {
    return { instant: wall - before.offset * MINUTE, offset: before.offset };
  }
  // Where midnight comes twice, the day starts at the first.
  const meanings = DateTime.fromISO(dateAt(wall), { zone, locale: 'en-US' }).getPossibleOffsets();
  const first = DateTime.min(...meanings)!;
  return { instant: first.toMillis(), offset: first.offset };
}

/** A day's intervals: the zone's offset and the local clock in each, in minutes. */
function intervalsOf(wall: number, from: Midnight, to: Midnight, zone: Zone, step: number): Intervals {
  const length = (to.instant - from.instant) / (step * MINUTE);
  if (length === 0) {
    throw new InputError(
      `timeZone: the clocks of ${zone.name} skipped the whole of ${dateAt(wall)}. Use a fixed zone such as Etc/GMT-13, or other days.`,
    );
  }
  if (!Number.isInteger(length)) {
    throw new InputError(
      `stepMinutes: the clock change on ${dateAt(wall)} in ${zone.name} is not a whole number of ${step}-minute steps. Use a shorter step.`,
    );
  }
  const intervals: Intervals = { offsets: [], minutes: [] };
  for (let i = 0; i < length; i++) {
    const instant = from.instant + i * step * MINUTE;
    const offset = from.offset === to.offset ? from.offset : zone.offset(instant);
    intervals.offsets.push(offset);
    intervals.minutes.push((instant - wall) / MINUTE + offset);
  }
  return intervals;
}

interface Intervals {
  readonly offsets: number[];
  readonly minutes: number[];
}

const KEPT = 16;

/** Keeps a function's last few results, in a ring: a Map's discarded tables would keep old days from being collected. */
function recent<T>(make: (index: number, before?: T) => T): (index: number) => T {
  const ring: ({ index: number; value: T } | undefined)[] = [];
  const known = (index: number): T | undefined =>
    ring[index % KEPT]?.index === index ? ring[index % KEPT]!.value : undefined;
  return (index) => known(index) ?? (ring[index % KEPT] = { index, value: make(index, known(index - 1)) }).value;
}

export function createCalendar(start: string, days: number, stepMinutes: number, timeZone: string): Calendar {
  const zone = fixedZone(timeZone) ?? Info.normalizeZone(timeZone);
  const firstWall = Date.parse(start);
  const wall = (index: number): number => firstWall + index * 1440 * MINUTE;
  const midnight = recent<Midnight>((index, before) => midnightOf(wall(index), zone, before));
  const intervals = recent((index) =>
    intervalsOf(wall(index), midnight(index), midnight(index + 1), zone, stepMinutes),
  );
  const origin = midnight(0).instant;

  const day = recent((index): Day => {
    const { minutes, offsets } = intervals(index);
    const date = dateAt(wall(index));
    const clock = minutes.concat(intervals(index + 1).minutes.map((m) => m + 1440)).map((m) => m / 60);
    return Object.freeze({
      index,
      date,
      weekday: new Date(wall(index)).getUTCDay() || 7,
      start: midnight(index).instant,
      first: Math.round((midnight(index).instant - origin) / (stepMinutes * MINUTE)),
      count: minutes.length,
      hours: stepMinutes / 60,
      clock: Object.freeze(clock),
      times: Object.freeze(minutes.map((m, i) => `${date}T${clockText(m)}:00${offsetText(offsets[i])}`)),
    });
  });
  return { days, stepMinutes, timeZone, day };
}
