import { DateTime, IANAZone, type Zone } from 'luxon';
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

export function isTimeZone(name: string): boolean {
  return name === 'UTC' || IANAZone.isValidZone(name);
}

const pad = (value: number): string => String(value).padStart(2, '0');
const clockText = (minutes: number): string => `${pad(Math.floor(minutes / 60))}:${pad(Math.floor(minutes % 60))}`;
const offsetText = (minutes: number): string => (minutes < 0 ? '-' : '+') + clockText(Math.abs(minutes));

/** The zone's offset in each interval. Look-ups are slow, so only a day on which the clocks change gets them all. */
function offsets(zone: Zone, start: DateTime, end: DateTime, step: number): number[] {
  const length = (end.toMillis() - start.toMillis()) / (step * MINUTE);
  if (!Number.isInteger(length)) {
    throw new InputError(
      `stepMinutes: the clock change on ${start.toISODate()} in ${zone.name} is not a whole number of ${step}-minute steps. Use a shorter step.`,
    );
  }
  return Array.from({ length }, (_, i) =>
    start.offset === end.offset ? start.offset : zone.offset(start.toMillis() + i * step * MINUTE),
  );
}

export function createCalendar(start: string, days: number, stepMinutes: number, timeZone: string): Calendar {
  const firstDate = Date.parse(start);
  const dateOf = (index: number): string => new Date(firstDate + index * 1440 * MINUTE).toISOString().slice(0, 10);
  const midnights = new Map<number, DateTime>();
  function midnight(index: number): DateTime {
    if (!midnights.has(index)) {
      if (midnights.size > 400) midnights.clear();
      // Where midnight comes twice, the day starts at the first.
      const meanings = DateTime.fromISO(dateOf(index), { zone: timeZone, locale: 'en-US' }).getPossibleOffsets();
      midnights.set(index, DateTime.min(...meanings)!);
    }
    return midnights.get(index)!;
  }

  function localMinutes(index: number): { minutes: number[]; offset: number[] } {
    const from = midnight(index);
    const offset = offsets(from.zone, from, midnight(index + 1), stepMinutes);
    const base = (from.toMillis() - firstDate) / MINUTE - index * 1440;
    return { minutes: offset.map((shift, i) => base + i * stepMinutes + shift), offset };
  }

  const recent = new Map<number, Day>();
  function day(index: number): Day {
    const known = recent.get(index);
    if (known) return known;
    const { minutes, offset } = localMinutes(index);
    const date = dateOf(index);
    const made: Day = Object.freeze({
      index,
      date,
      weekday: midnight(index).weekday,
      start: midnight(index).toMillis(),
      first: Math.round((midnight(index).toMillis() - midnight(0).toMillis()) / (stepMinutes * MINUTE)),
      count: minutes.length,
      hours: stepMinutes / 60,
      clock: Object.freeze([...minutes, ...localMinutes(index + 1).minutes.map((m) => m + 1440)].map((m) => m / 60)),
      times: Object.freeze(minutes.map((m, i) => `${date}T${clockText(m)}:00${offsetText(offset[i])}`)),
    });
    if (recent.size > 8) recent.clear();
    recent.set(index, made);
    return made;
  }
  return { days, stepMinutes, timeZone, day };
}
