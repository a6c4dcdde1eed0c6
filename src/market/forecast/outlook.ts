import { mean } from '../../math/statistics.js';
import type { PastDay } from '../messages.js';
import type { Today } from '../strategy.js';

const OUTLOOK_DAYS = 7;

const outlooks = new WeakMap<object, readonly number[] | undefined>();

function outlookOf({ history, day }: Today): readonly number[] | undefined {
  const totals = new Map<number, { sum: number; count: number }>();
  let sum = 0;
  let count = 0;
  for (const past of history.slice(-OUTLOOK_DAYS)) {
    past.dayAhead.forEach((price, i) => {
      if (price === null) return;
      const total = totals.get(minuteOfDay(past.clock[i])) ?? { sum: 0, count: 0 };
      totals.set(minuteOfDay(past.clock[i]), { sum: total.sum + price, count: total.count + 1 });
      sum += price;
      count++;
    });
  }
  if (count === 0) return undefined;
  return day.clock.map((clock) => {
    const total = totals.get(minuteOfDay(clock));
    return total ? total.sum / total.count : sum / count;
  });
}

function minuteOfDay(clock: number): number {
  return Math.round(clock * 60) % 1440;
}

/** A plain price forecast for today and tomorrow: last week's mean day-ahead price at each time of day. */
export function priceOutlook(today: Today): readonly number[] | undefined {
  if (today.history.length === 0) return undefined;
  // Agents at one node share their history, so they can share this.
  if (!outlooks.has(today.history)) outlooks.set(today.history, outlookOf(today));
  return outlooks.get(today.history);
}

const demands = new WeakMap<object, number>();

/** Mean MW over the published days. */
export function recentDemand(history: readonly PastDay[]): number | undefined {
  if (history.length === 0) return undefined;
  if (!demands.has(history)) demands.set(history, mean(history.flatMap((day) => day.expectedDemand)));
  return demands.get(history);
}
