import { DateTime } from 'luxon';
import { InputError } from '../errors.js';
import type { Calendar, Day } from '../market/calendar.js';
import { adjust, nameOfFiles, type Adjustment, type FileSource, type TimeSeries } from '../data/source.js';
import { outOfBounds, type Bounds, type Plain } from '../market/settings/quantity.js';

/** A value for each interval of a day; NaN where a file has none. */
export type Track = (day: Day) => number[];

export type FileData = (source: FileSource) => TimeSeries;

const MINUTE = 60_000;

/** The mean of the data from one instant to another, which averages finer data and holds coarser. */
export function meanOver({ start, stepMinutes, values }: TimeSeries, from: number, to: number): number {
  const low = (from - start) / (stepMinutes * MINUTE);
  const high = (to - start) / (stepMinutes * MINUTE);
  if (low < 0 || high > values.length) return NaN;
  if (Math.ceil(high) - Math.floor(low) === 1) return values[Math.floor(low)];
  let total = 0;
  for (let i = Math.floor(low); i < high; i++) total += values[i] * (Math.min(high, i + 1) - Math.max(low, i));
  return total / (high - low);
}

export function givenTrack(given: Plain, data: FileData): Track {
  const each = (value: (day: Day, i: number) => number): Track => {
    return (day) => {
      const values: number[] = [];
      for (let i = 0; i < day.count; i++) values.push(value(day, i));
      return values;
    };
  };
  if (typeof given === 'number') return each(() => given);
  if (!('file' in given)) return each((day, i) => given[(day.first + i) % given.length]);
  const series = data(given);
  return each((day, i) => {
    const step = Math.round(day.hours * 60) * MINUTE;
    return meanOver(series, day.start + i * step, day.start + (i + 1) * step);
  });
}

/** Refuses values that are out of bounds, before or after `by`, and unless `partial` a file that does not cover the run. */
export function checkGiven(
  given: Plain,
  data: FileData,
  calendar: Calendar,
  bounds: Bounds,
  partial = false,
  by?: Adjustment,
): void {
  const faultOf = (value: number): string | undefined => {
    const after = by && outOfBounds(Number(adjust(value, by).toPrecision(15)), bounds);
    return outOfBounds(value, bounds) ?? (after && `with times and plus ${after}`);
  };
  if (typeof given === 'number' || !('file' in given)) {
    [given].flat().forEach((value, i, all) => {
      const fault = faultOf(value);
      if (fault) throw new InputError(all.length > 1 ? `value ${i + 1} of the list ${fault}` : fault);
    });
    return;
  }
  if (calendar.days === 0) return;
  const { start, stepMinutes, values } = data(given);
  const step = stepMinutes * MINUTE;
  const from = calendar.day(0).start;
  const to = calendar.day(calendar.days).start;
  const end = start + values.length * step;
  const local = (instant: number): string =>
    DateTime.fromMillis(instant, { zone: calendar.timeZone }).toISO({ suppressSeconds: true })!;
  const column = `column "${given.column}" of ${nameOfFiles(given.file)}`;
  if (partial ? end <= from || start >= to : start > from || end < to) {
    const isOneLate = start === from + step && step < 24 * 60 * MINUTE;
    throw new InputError(
      `${column} covers ${local(start)} to ${local(end)}, but the run lasts from ${local(from)} to ${local(to)}. Change start, days or timeZone, or extend the data${isOneLate ? '. If its times end their intervals, set stamp to ending' : ''}`,
    );
  }
  const last = Math.min(values.length, (to - start) / step);
  for (let i = Math.max(0, Math.floor((from - start) / step)); i < last; i++) {
    const fault = faultOf(values[i]);
    if (fault) throw new InputError(`${column} at ${local(start + i * step)} ${fault}`);
  }
}
