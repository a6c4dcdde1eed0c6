// A redispatched agent keeps its market position. It is paid its offer for what it adds, and pays its offer back for
// what it drops, so one that offers at cost neither gains nor loses. Money is per hour until it is paid.
import { area, bottomOf, leastAt, mostAt, topOf, type Curve } from '../../market/curve.js';
import { startCostAfter, type Standing } from '../../market/limits.js';
import { REDISPATCH } from '../../market/network.js';
import { clamp } from '../../math/statistics.js';
import { rangeOf } from '../physics/range.js';
import { isCoupled, isPlant, isSwitched, type Period, type Resource } from '../physics/resource.js';
import type { Redispatched, ZonalOperator } from '../redispatch/operator.js';
import type { Step } from '../schedule/problem.js';
import { priceAt, recordCall, type Outcome, type Session } from '../session.js';
import { chargeConsumers } from './consumers.js';

/** MW. A smaller move is the solver's rounding. */
const LEAST_MOVE = 1e-7;

/** One agent's way from its market position to what it ran, and its zone's marginal price. */
interface Move {
  readonly agent: number;
  readonly from: number;
  readonly to: number;
  readonly price: number;
}

/** The MW of a move that lie between two powers. They are negative for a move down. */
function partOf({ from, to }: Move, low: number, high: number): number {
  return clamp(to, low, high) - clamp(from, low, high);
}

/** MW that are not in the order count at the price. */
function atOffer(order: Curve, move: Move): number {
  const { from, to, price } = move;
  const ordered = order.length > 0 ? partOf(move, bottomOf(order), topOf(order)) : 0;
  return area(order, from, to) + (to - from - ordered) * price;
}

/** Load that is shed gets back the price. Its bid at the cap is no offer to go without. */
function dueToLoad({ market: { rules } }: Session, order: Curve, move: Move): number {
  const shed = Math.max(0, partOf(move, leastAt(order, rules.priceCap), mostAt(order, rules.priceCap)));
  return atOffer(order, move) - shed * (rules.priceCap - move.price);
}

/** Where its own limits keep a plant from its position, the ISO has no choice left, so a late change of offer gains nothing. */
function dueToPlant(operator: ZonalOperator, r: number, period: Period, ran: Step, move: Move): number {
  const { agent, from, to } = move;
  const { physical, expected, system } = operator;
  const [low, high] = ran.standings[r].on ? rangeOf(system.resources[r], physical.standings[r], period) : [0, 0];
  const turn = clamp(clamp(from, low, high), Math.min(from, to), Math.max(from, to));
  const [now, planned, cost] = [period.curves, expected[period.start].curves, period.physical].map((orders) =>
    atOffer(orders[agent], { ...move, to: turn }),
  );
  return Math.min(now, Math.max(planned, cost)) + atOffer(period.curves[agent], { ...move, from: turn });
}

/** Under a feed-in tariff the offer is the ISO's own. The plant gets the cost that it incurs, or the tariff that it loses. */
function dueUnderTariff(tariff: number, period: Period, move: Move): number {
  const net = atOffer(period.physical[move.agent], move) - tariff * (move.to - move.from);
  return move.to > move.from ? net : Math.min(net, atOffer(period.curves[move.agent], move));
}

function fixedCost(plant: Resource, before: Standing, { on }: Standing, hours: number): number {
  if (!on || !isSwitched(plant)) return 0;
  const { switching } = plant.limits;
  return switching.noLoadCost * hours + (before.on === false ? startCostAfter(switching, before.intervals) : 0);
}

/** Records and pays the moves from the real-time auction to what ran, before the operator advances. */
export function settleRedispatch(
  session: Session,
  operator: ZonalOperator,
  { period, step: ran }: Redispatched,
  outcome: Outcome,
): void {
  const { market, ledger, day, redispatch: totals } = session;
  const { interval, powers } = outcome;
  const auction = outcome.auction!;
  const { resources, loads } = operator.system;
  let cost = 0;
  function pay(agent: number, reason: string, amount: number): void {
    ledger.pay('market', interval, market.iso, agent, reason, amount);
    cost += amount;
  }

  if (powers !== auction.powers) {
    const plants = new Map(resources.flatMap((one, r) => (isPlant(one) && isCoupled(one) ? [[one.agent, r]] : [])));
    const isLoad = new Set(loads);
    const due = (move: Move): number => {
      const { agent } = move;
      const terms = market.supported.get(agent)?.terms;
      if (terms?.type === 'feed-in-tariff') return dueUnderTariff(terms.price, period, move);
      if (plants.has(agent)) return dueToPlant(operator, plants.get(agent)!, period, ran, move);
      return isLoad.has(agent) ? dueToLoad(session, period.curves[agent], move) : atOffer(period.curves[agent], move);
    };
    const moves = powers.map((to, agent) => {
      const from = auction.powers[agent];
      if (Math.abs(to - from) <= LEAST_MOVE) return 0;
      const price = priceAt({ prices: auction.basis!.marginal }, market.nodeOf[agent]) || 0;
      pay(agent, REDISPATCH, due({ agent, from, to, price }) * day.hours);
      totals.energy += Math.max(0, to - from) * day.hours;
      return to - from;
    });
    if (moves.some((move) => move !== 0)) recordCall(session, 'real-time', REDISPATCH, interval, moves);
  }
  resources.forEach((plant, r) => {
    const real = fixedCost(plant, operator.physical.standings[r], ran.standings[r], day.hours);
    const traded = fixedCost(plant, operator.standings[r], operator.dispatched.step.standings[r], day.hours);
    if (real !== traded) pay(plant.agent, 'redispatch commitment', real - traded);
  });
  totals.cost += cost;
  chargeConsumers(session, outcome, 'redispatch cost', cost);
}
