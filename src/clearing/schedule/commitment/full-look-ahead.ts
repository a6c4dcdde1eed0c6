// With `fullLookAhead` the commitment sees tomorrow as it sees today: in every interval, and with its reserve.
import type { Curve } from '../../../market/curve.js';
import { isPlant, isSwitched, type Period } from '../../physics/resource.js';
import type { Draft } from '../../session.js';
import { periodsAhead, withOffers, type DayOrders } from '../periods.js';
import type { Commitment, DayBook, Step, System } from '../problem.js';

/** The ISO bids for what it expects to need, and plants repeat today's offers. Today's part of the book is left empty. */
function reserveAhead({ resources, market }: System, offers: DayOrders, count: number, lookAhead: number): DayBook {
  const asked = new Set([market.iso, ...resources.filter(isPlant).map(({ agent }) => agent)]);
  const expected = (i: number): Curve[] =>
    offers.map((sent, agent) =>
      sent && asked.has(agent) ? (sent.ahead?.[i] ?? sent.curves[Math.min(i, count - 1)]) : [],
    );
  return Array.from({ length: count + lookAhead }, (_, t) => (t < count ? [] : expected(t - count)));
}

export function fullLookAhead(
  system: System,
  today: readonly Period[],
  orders: DayOrders,
  offers: readonly DayOrders[],
  lookAhead: number,
): Period[] {
  const books = offers.map((all) => reserveAhead(system, all, today.length, lookAhead));
  return periodsAhead(system, today, orders, lookAhead, lookAhead).map((period) => withOffers(system, period, books));
}

/** The first steps, for real time to go on from. Those of tomorrow have bought nothing. */
export function withoutReserveAhead(steps: readonly Step[], today: number, ahead: number): Step[] {
  return steps
    .slice(0, today + ahead)
    .map((step, t) => (t < today ? step : { ...step, holdings: undefined, reserves: undefined }));
}

export function draftOf({ market, resources }: System, tomorrow: Commitment): Draft | undefined {
  if (market.rules.commitment?.method !== 'thorough' || tomorrow.length === 0) return undefined;
  return resources.flatMap((plant, r) =>
    isSwitched(plant) ? [[market.ids[plant.agent], tomorrow.map((on) => Number(on[r])).join('')] as const] : [],
  );
}
