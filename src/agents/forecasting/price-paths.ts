import type { Day } from '../../market/calendar.js';
import type { PastDay, Prices } from '../../market/messages.js';
import { priceOutlook } from '../../market/forecast/outlook.js';
import { clamp, mean } from '../../math/statistics.js';
import type { Knowledge } from '../kit/knowledge.js';

/** A day's prices in today's intervals. The real-time ones may be known only in part. */
export interface PricePath {
  readonly dayAhead: readonly number[];
  readonly realTime: Prices;
  /** The share of the gap between the two that lasts from one interval to the next. */
  readonly persistence: number;
}

export interface PastPath extends PricePath {
  readonly realTime: readonly number[];
}

/** What is published of a day's prices at one node. */
export type Published = Pick<PastDay, 'clock' | 'dayAhead' | 'realTime'>;

const persistences = new WeakMap<object, number>();

/** The slope of each published gap on the one before it. */
function persistenceOf(history: readonly Published[]): number {
  if (!persistences.has(history)) {
    const gaps = history.flatMap(({ dayAhead, realTime }) =>
      realTime.map((price, i) => (price === null || dayAhead[i] === null ? 0 : price - dayAhead[i])),
    );
    let [products, squares] = [0, 0];
    for (let i = 1; i < gaps.length; i++) {
      products += gaps[i - 1] * gaps[i];
      squares += gaps[i - 1] ** 2;
    }
    persistences.set(history, squares > 0 ? clamp(products / squares, 0, 1) : 0);
  }
  return persistences.get(history)!;
}

/** Prices by a day's clock, moved to other clock times. A time without a price gets the mean; with none at all, 0. */
function atTimes(prices: Prices, clock: readonly number[], times: readonly number[]): number[] {
  const minute = (hour: number): number => Math.round(hour * 60) % 1440;
  const known = new Map(prices.flatMap((price, i) => (price === null ? [] : [[minute(clock[i]), price]])));
  const usual = known.size > 0 ? mean([...known.values()]) : 0;
  return times.map((time) => known.get(minute(time)) ?? usual);
}

/** What is known of today and tomorrow. The outlook stands in for day-ahead prices that have yet to form. */
export function todaysPath({ today, dayAhead, realTimePrices }: Knowledge): PricePath {
  const { clock } = today.day;
  const outlook = priceOutlook(today) ?? atTimes(dayAhead.prices, clock, clock);
  return {
    dayAhead: outlook.map((price, i) => dayAhead.prices[i] ?? price),
    realTime: realTimePrices,
    persistence: persistenceOf(today.history),
  };
}

/** The latest published days, each as a way in which today and tomorrow might go. */
export function pastPaths(history: readonly Published[], day: Day, days: number): PastPath[] {
  return history.slice(-days).map((past) => ({
    dayAhead: atTimes(past.dayAhead, past.clock, day.clock),
    realTime: atTimes(past.realTime, past.clock, day.clock),
    persistence: persistenceOf(history),
  }));
}

/** The real-time prices to expect from `interval` on. It reads none from that interval or later. */
export function expectedPrices({ dayAhead, realTime, persistence }: PricePath, interval: number): number[] {
  const last = realTime[interval - 1] ?? null;
  let gap = last === null ? 0 : last - dayAhead[interval - 1];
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
