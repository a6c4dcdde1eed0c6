import type { Curve } from '../../market/curve.js';
import type { DayBook, DayOrders } from './plan.js';
import { topOf } from './unit.js';

/** Tomorrow is taken in steps of this many hours: it only has to show which units will be needed. */
const STEP_AHEAD = 4;

/** One of today's intervals, or several of tomorrow's taken as one. */
export interface Period {
  /** In intervals from today's start. */
  readonly start: number;
  readonly length: number;
  /** By agent. */
  readonly curves: readonly Curve[];
}

function spareCapacity(curves: readonly Curve[]): number {
  return curves.reduce((spare, curve) => spare + (topOf(curve) > 0 ? topOf(curve) : (curve[1] ?? 0)), 0);
}

/** Tomorrow's first interval stands alone, for the ramps across midnight. Each later step is its tightest interval. */
export function periodsOf(book: DayBook, orders: DayOrders, lookAhead: number, hours: number): Period[] {
  const periods = book.map((curves, start) => ({ start, length: 1, curves }));
  const ahead = Array.from({ length: lookAhead }, (_, i) =>
    orders.map((sent, agent) => sent?.ahead?.[i] ?? book[Math.min(i, book.length - 1)][agent]),
  );
  const step = Math.round(STEP_AHEAD / hours);
  for (let from = 0; from < lookAhead;) {
    const to = Math.min(lookAhead, from === 0 ? 1 : from - (from % step) + step);
    const curves = ahead.slice(from, to).reduce((a, b) => (spareCapacity(b) < spareCapacity(a) ? b : a));
    periods.push({ start: book.length + from, length: to - from, curves });
    from = to;
  }
  return periods;
}
