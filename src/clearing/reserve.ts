import { area } from '../market/curve.js';
import type { Check, Contingency } from '../market/messages.js';
import { pricingOf } from '../market/rules.js';
import { sum } from '../math/statistics.js';
import { priceAt, quote, recordCall, type Outcome, type Session } from './session.js';
import { chargeConsumers } from './settlement.js';

export interface ReserveCall {
  readonly share: number;
  readonly prepaid: boolean;
  /** The reserve that each agent can still deliver. */
  readonly held: Float64Array;
}

/** What an agent was paid for its reserve in one interval. */
export function reservePay({ market, day }: Session, bought: Outcome, agent: number): number {
  const asBid = pricingOf(market.rules, 'day-ahead', 'reserve') === 'pay-as-bid';
  const power = bought.powers[agent];
  return day.hours * (asBid ? area(bought.curves[agent], 0, power) : power * priceAt(bought, market.nodeOf[agent]));
}

/** Finds what supply has been lost, takes back the pay for reserve lost with it, and lets the ISO call the rest. */
export async function callReserve(session: Session, interval: number, asked: readonly number[]): Promise<ReserveCall> {
  const { bus, market, ledger } = session;
  const bought = session.reserve[interval];
  const held = bought.powers.map((power) => Math.max(0, power));
  const losses: number[] = [];
  const check: Check = { type: 'check', interval };
  await bus.ask(
    check,
    asked,
    () => check,
    (reply, agent) => {
      if (reply.type !== 'shortfall') return;
      if (reply.energy > 0) losses.push(reply.energy);
      if (reply.reserve <= 0) return;
      const refund = reservePay(session, bought, agent) * (reply.reserve / held[agent]);
      ledger.pay('market', interval, agent, market.iso, 'reserve not delivered', refund);
      held[agent] -= reply.reserve;
    },
  );
  let call: ReserveCall = { share: 0, prepaid: false, held };
  const contingency: Contingency = { type: 'contingency', interval, losses, held: sum(held) };
  await bus.ask(
    contingency,
    [market.iso],
    () => contingency,
    (reply) => {
      if (reply.type === 'reserve-call') call = { share: reply.share, prepaid: reply.prepaid, held };
    },
  );
  return call;
}

/**
 * Records what was called, and passes the reserve's net cost on to consumers. Where the reserve's price covered the
 * called energy, that energy's real-time value goes back to the ISO.
 */
export function settleReserve(session: Session, { share, prepaid, held }: ReserveCall, energy: Outcome): void {
  const { market, ledger, day } = session;
  const { interval } = energy;
  const bought = session.reserve[interval];
  const called = held.map((power) => share * power);
  if (share > 0) recordCall(session, 'real-time', 'reserve-called', interval, called);
  let cost = 0;
  held.forEach((power, agent) => {
    if (power <= 0) return;
    const returned =
      prepaid && energy.traded ? called[agent] * day.hours * (quote(energy, market.nodeOf[agent]) ?? 0) : 0;
    ledger.pay('market', interval, agent, market.iso, 'reserve energy', returned);
    cost += reservePay(session, bought, agent) * (power / bought.powers[agent]) - returned;
  });
  chargeConsumers(session, energy, 'reserve cost', cost);
}
