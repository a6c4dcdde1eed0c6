import type { Day } from '../../market/calendar.js';
import { forecast } from '../../market/forecast/forecast.js';
import { atTimes, calmPaths, persistenceOf, type Published } from '../../market/forecast/past.js';
import type { Stage } from '../../market/rules.js';
import type { Knowledge } from '../kit/knowledge.js';

/** A past day's prices in the intervals of today and tomorrow. */
export interface PastPath {
  readonly dayAhead: readonly number[];
  readonly realTime: readonly number[];
  /** The share of the gap between the two that lasts from one interval to the next. */
  readonly persistence: number;
}

/** The prices that it expects today and tomorrow. All are 0 until some price has been published. */
export function pricesAhead({ today }: Knowledge, stage: Stage): readonly number[] {
  return forecast(today, stage)?.expected ?? today.day.clock.map(() => 0);
}

/** The latest published days, each as a way in which today might go. Spikes stay in, since options pay off in them. */
export function pastPaths(history: readonly Published[], day: Day, days: number): PastPath[] {
  const persistence = persistenceOf(calmPaths(history, day).gaps, day.count);
  return history.slice(-days).map((past) => ({
    dayAhead: atTimes(past.dayAhead, past.clock, day),
    realTime: atTimes(past.realTime, past.clock, day),
    persistence,
  }));
}

/** The real-time prices to expect on a past day from `interval` on. It reads none from that interval or later. */
export function expectedPrices({ dayAhead, realTime, persistence }: PastPath, interval: number): number[] {
  let gap = interval > 0 ? realTime[interval - 1] - dayAhead[interval - 1] : 0;
  return dayAhead.map((price, i) => (i < interval ? price : price + (gap *= persistence)));
}

/** The mean of intervals' prices between two times, in hours since the day's start. Past their end, the last 24 hours repeat. */
export function meanPrice(prices: readonly number[], { hours }: Day, from: number, to: number): number {
  const [first, end, cycle] = [from, to, 24].map((time) => Math.round(time / hours));
  let total = 0;
  for (let i = first; i < end; i++)
    total += prices[i < prices.length ? i : prices.length - cycle + ((i - prices.length) % cycle)];
  return total / (end - first);
}
