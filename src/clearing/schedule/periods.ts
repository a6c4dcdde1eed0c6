// The agents' orders for a day, as the periods of a problem.
import { admit, bottomOf, cut, mostAt, offeredUpTo, topOf, type Curve } from '../../market/curve.js';
import type { Orders } from '../../market/messages.js';
import type { MarketRules } from '../../market/rules.js';
import { roomFor } from '../physics/reserve.js';
import { hasMinimum, isCoupled, isPlant, isStore, rampTime, withOrders, type Period } from '../physics/resource.js';
import { standbyRoom } from '../physics/standby.js';
import { withStoresInFull } from '../reserve/duties.js';
import type { Commitment, DayBook, System } from './problem.js';

/** Tomorrow is taken in steps of this many hours, once ramps no longer matter: it only has to show which plants are needed. */
const STEP_AHEAD = 4;

const NO_ORDER: Curve = [];

/** What each agent sent for one product. */
export type DayOrders = readonly (Orders | undefined)[];

export function bookOf(
  orders: DayOrders,
  count: number,
  curvesOf = ({ curves }: Orders): readonly Curve[] => curves,
): DayBook {
  const book = Array.from({ length: count }, () => new Array<Curve>(orders.length).fill(NO_ORDER));
  orders.forEach((sent, agent) => {
    const curves = sent && curvesOf(sent);
    for (let interval = 0; curves && interval < count; interval++) book[interval][agent] = curves[interval];
  });
  return book;
}

/** The ISO can commit a plant only if it is offered all of it. Output that costs more than the cap is owed to nobody. */
export function offeredInFull(system: System, given: Period): Period {
  const {
    market: { rules },
    resources,
  } = system;
  const period = withStoresInFull(system, given);
  if (!rules.commitment) return period;
  const bound = resources.filter((one) => isPlant(one) && !one.financial && (isCoupled(one) || hasMinimum(one)));
  return withOrders(
    period,
    bound.map(({ agent }) => agent),
    (order, agent) => offeredUpTo(order, mostAt(period.physical[agent], rules.priceCap), rules),
  );
}

export function periodsOf(orders: DayOrders, count: number, hours: number): Period[] {
  const book = bookOf(orders, count);
  const physical = orders.some((sent) => sent?.physical)
    ? bookOf(orders, count, (sent) => sent.physical ?? sent.curves)
    : book;
  const periods = book.map((curves, start) => ({ start, length: 1, hours, curves, physical: physical[start] }));
  const loads = [...orders.keys()].filter((agent) => orders[agent]?.flexibility);
  if (loads.length === 0) return periods;
  return periods.map((period, t) => ({
    ...period,
    flexibility: new Map(loads.map((agent) => [agent, orders[agent]!.flexibility![t]])),
  }));
}

/** The period with these agents' true costs or needs in place of their orders. */
export function asItIs(period: Period, agents: readonly number[], rules: MarketRules): Period {
  return withOrders(period, agents, (order, agent) =>
    period.physical[agent] === order ? order : admit(period.physical[agent], rules),
  );
}

/** The period with these loads' orders cut down to what they will really take or give. */
export function withinNeeds(period: Period, loads: readonly number[]): Period {
  return withOrders(period, loads, (order, agent) => {
    const need = period.physical[agent];
    return cut(order, Math.min(0, bottomOf(need)), Math.max(0, topOf(need)));
  });
}

/** The period with the offers of reserve, each cut to what its resource could hold at best. */
export function withOffers(
  { resources, products, market }: System,
  period: Period,
  books: readonly DayBook[],
  on?: Commitment,
): Period {
  if (products.length === 0) return period;
  const offers = products.map((product, k) => {
    const curves = books[k][period.start].slice();
    resources.forEach((resource, r) => {
      const running = (on?.[period.start][r] ?? true) ? roomFor(resource, {}, period, product, []) : 0;
      const room = Math.max(running, standbyRoom(resource, {}, period, product, [], market.rules));
      curves[resource.agent] = cut(curves[resource.agent], 0, room);
    });
    return curves;
  });
  return { ...period, offers };
}

function spareCapacity(curves: readonly Curve[]): number {
  return curves.reduce((spare, curve) => spare + (topOf(curve) > 0 ? topOf(curve) : bottomOf(curve)), 0);
}

/**
 * Tomorrow as the ISO expects it, after `today`. Its first intervals stand `alone`, for the ramps across midnight. Under
 * commitment longer steps follow, each represented by its tightest interval. Stores are left idle: their orders would
 * be today's again, made for another charge.
 */
export function periodsAhead(
  { resources, market }: System,
  today: readonly Period[],
  orders: DayOrders,
  lookAhead: number,
  alone = rampTime(resources),
): Period[] {
  if (lookAhead === 0) return [];
  const { hours } = today[0];
  const stores = new Set(resources.filter(isStore).map(({ agent }) => agent));
  const ahead = (i: number): Period => {
    const like = today[Math.min(i, today.length - 1)];
    const expected = (curves: readonly Curve[]): Curve[] =>
      curves.map((curve, agent) => (stores.has(agent) ? NO_ORDER : (orders[agent]?.ahead?.[i] ?? curve)));
    return {
      start: today.length + i,
      length: 1,
      hours,
      curves: expected(like.curves),
      physical: expected(like.physical),
    };
  };
  const periods = Array.from({ length: Math.min(lookAhead, alone) }, (_, i) => ahead(i));
  const step = Math.max(1, Math.round(STEP_AHEAD / hours));
  for (let from = periods.length; market.rules.commitment && from < lookAhead;) {
    const to = Math.min(lookAhead, from - (from % step) + step);
    const tightest = Array.from({ length: to - from }, (_, i) => ahead(from + i)).reduce((a, b) =>
      spareCapacity(b.curves) < spareCapacity(a.curves) ? b : a,
    );
    periods.push({ ...tightest, start: today.length + from, length: to - from });
    from = to;
  }
  return periods;
}
