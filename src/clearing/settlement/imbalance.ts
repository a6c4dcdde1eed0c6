// Dual pricing. Real time has paid for every change of position at its own price, and this takes back what an
// imbalance gained by that over the day-ahead price.
import { bottomOf, leastAt, mostAt, topOf, type Curve } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import { IMBALANCE } from '../../market/rules.js';
import { clamp } from '../../math/statistics.js';
import { rangeOf, SLACK, type Range } from '../physics/range.js';
import { isPlant, type Period } from '../physics/resource.js';
import type { System } from '../schedule/problem.js';
import { priceAt, recordCall, type Outcome, type Session } from '../session.js';
import { receiptOf } from './positions.js';

const UNLIMITED: Range = [-Infinity, Infinity];

/** One interval's real-time orders, and how the resources stood before and after it. */
export interface Metered {
  readonly period: Period;
  readonly before: readonly Standing[];
  readonly after: readonly Standing[];
}

/** By agent: the limits that it has brought on itself. Those of other plants follow from the ISO's dispatch. */
function ownLimits({ financial }: Session, { resources }: System, metered: Metered): Map<number, Range> {
  const limits = new Map<number, Range>();
  resources.forEach((resource, r) => {
    if (isPlant(resource) && !financial.includes(resource.agent)) return;
    limits.set(resource.agent, metered.after[r].on ? rangeOf(resource, metered.before[r], metered.period) : [0, 0]);
  });
  return limits;
}

/**
 * The MW by which an agent would have left its position even at the day-ahead price: its order has moved, or no longer
 * reaches that far. Any further change is the ISO's dispatch of that order.
 */
function ownDeviation(position: number, earlier: Curve, order: Curve, limits: Range, price: number): number {
  const [bottom, least, most, top] = [bottomOf(order), leastAt(order, price), mostAt(order, price), topOf(order)].map(
    (power) => clamp(power, ...limits),
  );
  const up = Math.max(bottom - position, least - Math.max(position, mostAt(earlier, price)));
  const down = Math.max(position - top, Math.min(position, leastAt(earlier, price)) - most);
  return up > 0 ? up : down > 0 ? -down : 0;
}

/** By agent: MW that it delivered to another under a contract, and MW by which it moved because it was called. */
function agreedMoves(session: Session, interval: number): Record<'traded' | 'called', Float64Array> {
  const { market, outcomes, register } = session;
  const [traded, called] = [0, 1].map(() => new Float64Array(market.ids.length));
  const latest = (product: string): Outcome[] =>
    outcomes.filter((one) => one.interval === interval && one.product === product);
  for (const { powers } of latest('reserve-called')) powers.forEach((power, agent) => (called[agent] += power));
  const response = latest('demand-response');
  response.at(-1)?.powers.forEach((delivered, agent) => {
    // An intermediate position has counted on what was bought.
    const counted = market.rules.intermediateEnergy ? response[0].powers[agent] : 0;
    called[agent] += Math.min(0, counted) - Math.min(0, delivered);
  });
  for (const { contract, interval: at, power } of register.exercises) {
    if (at !== interval) continue;
    const [seller, buyer] = [contract.seller, contract.buyer].map((id) => market.indexOf.get(id)!);
    if (contract.product === 'demand-response') called[buyer] += power;
    else [traded[seller], traded[buyer]] = [traded[seller] + power, traded[buyer] - power];
  }
  return { traded, called };
}

/** The part of a change that lies between nothing and `most`. */
const upTo = (change: number, most: number): number => clamp(change, Math.min(0, most), Math.max(0, most));

/** Records each agent's imbalance against the `earlier` stages, and charges for it. The ISO keeps the money. */
export function settleImbalance(
  session: Session,
  system: System,
  metered: Metered,
  auction: Outcome,
  earlier: readonly Outcome[],
): void {
  const { market, ledger, day } = session;
  const { interval } = auction;
  const [dayAhead, last] = [earlier[0], earlier.at(-1)!];
  if (!dayAhead.traded) return;
  const prices = dayAhead.basis!.marginal;
  const limits = ownLimits(session, system, metered);
  const { traded, called } = agreedMoves(session, interval);
  const imbalances = auction.powers.map((power, agent) => {
    const [position, price] = [last.powers[agent], priceAt({ prices }, market.nodeOf[agent])];
    // Under a feed-in tariff the ISO sells the output itself.
    if (Number.isNaN(price) || market.supported.get(agent)?.terms.type === 'feed-in-tariff') return 0;
    const [sent, order] = [last.basis!.offers[agent], metered.period.curves[agent]];
    const own = upTo(ownDeviation(position, sent, order, limits.get(agent) ?? UNLIMITED, price), power - position);
    const open = own - traded[agent];
    const imbalance = upTo(open - upTo(called[agent], open), power - position - traded[agent]);
    return Math.abs(imbalance) > SLACK ? imbalance : 0;
  });
  if (imbalances.every((power) => power === 0)) return;
  recordCall(session, 'real-time', IMBALANCE, interval, imbalances);

  const asSettled = { ...auction, powers: last.powers.map((power, agent) => power + imbalances[agent]) };
  const atDayAhead = { ...asSettled, prices, basis: { ...auction.basis!, marginal: prices } };
  imbalances.forEach((power, agent) => {
    if (power === 0) return;
    const gain = receiptOf(market, asSettled, earlier, agent) - receiptOf(market, atDayAhead, earlier, agent);
    if (gain > 0) ledger.pay('market', interval, agent, market.iso, IMBALANCE, gain * day.hours);
  });
}
