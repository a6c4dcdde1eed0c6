// What the published prices say, with their spikes cut back.
import { clamp, mean, quantile } from '../../math/statistics.js';
import type { Day } from '../calendar.js';
import type { PastDay, Prices } from '../messages.js';

/** What is published of a day's prices at one node. */
export type Published = Pick<PastDay, 'clock' | 'dayAhead' | 'realTime'>;

/** By past day and then interval of today and tomorrow. */
export type Paths = readonly (readonly number[])[];

/** A value is a spike beyond this many times the distance within which nine in ten values lie. */
const SPIKE = 2;

export const minuteOf = (clock: number): number => Math.round(clock * 60) % 1440;

const sorted = (values: readonly number[]): Float64Array => new Float64Array(values).sort();

export const median = (values: readonly number[]): number => quantile(sorted(values), 0.5);

/** Values by a past day's clock, moved to the clock of today and tomorrow. A time without one gets their mean, or 0. */
export function atTimes(values: Prices, clock: readonly number[], day: Pick<Day, 'clock'>): number[] {
  const count = values.length;
  const regular =
    day.clock.length === 2 * count && clock[count - 1] === day.clock[count - 1] && clock[0] === day.clock[0];
  if (regular && !values.includes(null)) return (values as number[]).concat(values as number[]);
  const byMinute = new Map<number, number>();
  values.forEach((value, i) => value !== null && byMinute.set(minuteOf(clock[i]), value));
  const known = values.filter((value) => value !== null);
  const usual = known.length > 0 ? mean(known) : 0;
  return day.clock.map((time) => byMinute.get(minuteOf(time)) ?? usual);
}

/** The paths with each value held near the `usual` one for its interval. What comes often, or every day, is no spike. */
export function withoutSpikes(paths: Paths, usual: readonly number[], count: number): Paths {
  const distances = new Float64Array(paths.length * count);
  paths.forEach((path, past) => {
    for (let i = 0; i < count; i++) distances[past * count + i] = Math.abs(path[i] - usual[i]);
  });
  const most = SPIKE * quantile(distances.sort(), 0.9);
  return paths.map((path) => path.map((value, i) => clamp(value, usual[i] - most, usual[i] + most)));
}

/** Past day-ahead prices, and the gaps by which real time exceeded them, both without spikes. */
export function calmPaths(history: readonly Published[], day: Day): { dayAhead: Paths; gaps: Paths } {
  const prices = history.map(({ dayAhead, realTime, clock }) =>
    atTimes(dayAhead.some((price) => price !== null) ? dayAhead : realTime, clock, day),
  );
  const gaps = history.map(({ dayAhead, realTime, clock }) =>
    atTimes(
      realTime.map((price, i) => (price === null || dayAhead[i] === null ? 0 : price - dayAhead[i])),
      clock,
      day,
    ),
  );
  // A dear day is no spike, so each is held to the usual shape at its own level. Under three days show no usual shape.
  const levels = prices.map((path) => median(path.slice(0, day.count)));
  const shapes = prices.map((path, past) => path.map((price) => price - levels[past]));
  const usual = day.clock.map((_, i) => (prices.length < 3 ? 0 : median(shapes.map((path) => path[i]))));
  const calm = withoutSpikes(
    levels.map((level) => [level]),
    [median(levels)],
    1,
  );
  const dayAhead = withoutSpikes(shapes, usual, day.count).map((path, past) =>
    path.map((price) => price + calm[past][0]),
  );
  const noGap = day.clock.map(() => 0);
  return { dayAhead, gaps: withoutSpikes(gaps, noGap, day.count) };
}

/** The share of a gap that is still there an interval later. */
export function persistenceOf(gaps: Paths, count: number): number {
  const series = gaps.flatMap((path) => path.slice(0, count));
  let [products, squares] = [0, 0];
  for (let i = 1; i < series.length; i++) {
    products += series[i - 1] * series[i];
    squares += series[i - 1] ** 2;
  }
  return squares > 0 ? clamp(products / squares, 0, 1) : 0;
}
