import { area } from '../../market/curve.js';
import { NEGLIGIBLE, pricingOf } from '../../market/rules.js';
import { sum } from '../../math/statistics.js';
import { reservePay } from '../reserve.js';
import { priceAt, type Session } from '../session.js';
import { chargeConsumers } from '../settlement.js';
import type { JointDay } from './operation.js';
import type { DayBook } from './plan.js';
import type { RunningUnit } from './running-unit.js';
import { initialStanding, topOf } from './unit.js';

/** What a unit asked for running in the `counted` intervals, less what the stage's prices paid for that. */
function energyLoss(
  { day, energy, market }: Session,
  { agent, terms }: RunningUnit,
  stage: 'day-ahead' | 'real-time',
  offers: DayBook,
  { on, counted }: { readonly on: readonly boolean[]; readonly counted: readonly boolean[] },
): number {
  const { startCost, noLoadCost } = terms.switching!;
  const asBid = pricingOf(market.rules, stage, 'energy') === 'pay-as-bid';
  const losses = energy[stage].map((outcome, t) => {
    if (!counted[t]) return 0;
    const sold = outcome.powers[agent];
    const asked = (power: number): number => area(offers[t][agent], 0, power);
    const paid = asBid ? asked(sold) : sold > 0 ? sold * priceAt(outcome, market.nodeOf[agent]) : 0;
    const started = (t === 0 ? initialStanding(terms).on : on[t - 1]) === false;
    return (started ? startCost : 0) + day.hours * (noLoadCost + asked(Math.max(sold, terms.minOutput)) - paid);
  });
  return sum(losses);
}

function reserveProfit(session: Session, { reserves }: JointDay, agent: number): number {
  const profits = reserves.flatMap(({ outcomes }) =>
    outcomes.map((bought) => {
      const power = bought.powers[agent];
      return power > 0
        ? reservePay(session, bought, agent) - session.day.hours * area(bought.curves[agent], 0, power)
        : 0;
    }),
  );
  return sum(profits);
}

/** Makes up a unit's loss, as offered, over its day-ahead schedule, and apart from that over its hours outside it. */
function makeWhole(session: Session, day: JointDay, unit: RunningUnit): number {
  const { agent, on } = unit;
  const scheduled = unit.schedule?.on ?? [];
  const extra = on.map((running, t) => running && !scheduled[t]);
  const kept = on.map((running, t) => running && scheduled[t]);
  // Hours that it missed and starts that it did not make cost it nothing, but an outage must not add to the payment.
  const dayAhead = Math.min(
    energyLoss(session, unit, 'day-ahead', day.offers, { on: scheduled, counted: scheduled }),
    energyLoss(session, unit, 'day-ahead', day.offers, { on, counted: kept }),
  );
  const losses = [
    { last: scheduled.lastIndexOf(true), amount: dayAhead - reserveProfit(session, day, agent) },
    {
      last: extra.lastIndexOf(true),
      amount: energyLoss(session, unit, 'real-time', session.book, { on, counted: extra }),
    },
  ].filter(({ last, amount }) => last >= 0 && amount > 1e-6);
  for (const { last, amount } of losses)
    session.ledger.pay('market', last, session.market.iso, agent, 'make-whole', amount);
  return sum(losses.map(({ amount }) => amount));
}

/** Takes back the pay for reserve that units could not have delivered, and charges the rest to consumers. */
function settleProducts(session: Session, { reserves, units }: JointDay): void {
  const { market, ledger, book, energy } = session;
  const unitOf = new Map(units.map((unit) => [unit.agent, unit]));
  // The ISO's plain reserve is settled as it is called.
  for (const { product, outcomes } of reserves.filter(({ product }) => product.name !== 'reserve')) {
    outcomes.forEach((bought, t) => {
      let cost = 0;
      bought.powers.forEach((power, agent) => {
        if (power <= 0) return;
        const unit = unitOf.get(agent);
        const room = !unit ? power : unit.on[t] ? topOf(book[t][agent]) - unit.terms.minOutput : 0;
        const lost = power - room > NEGLIGIBLE ? 1 - room / power : 0;
        const pay = reservePay(session, bought, agent);
        ledger.pay('market', t, agent, market.iso, `${product.name} not delivered`, lost * pay);
        cost += (1 - lost) * pay;
      });
      chargeConsumers(session, energy['real-time'][t], `${product.name} cost`, cost);
    });
  }
}

/** Settles what a day cleared as one problem owes besides energy. Gives the sum of the make-whole payments. */
export function settleUplift(session: Session, day: JointDay): number {
  settleProducts(session, day);
  const total = sum(day.units.map((unit) => (unit.terms.switching ? makeWhole(session, day, unit) : 0)));
  const outcomes = session.energy['real-time'];
  const volume = sum(outcomes.map((outcome) => outcome.volume));
  for (const outcome of outcomes)
    chargeConsumers(session, outcome, 'make-whole cost', (total * outcome.volume) / volume);
  return total;
}
