import { area, type Curve } from '../market/curve.js';
import { NEGLIGIBLE, pricingOf, type Product, type Stage } from '../market/rules.js';
import { clearAuction } from './auction.js';
import { priceAt, record, type Outcome, type Session } from './session.js';

export interface Gate {
  readonly stage: Stage;
  readonly product: Product;
  readonly interval: number;
}

/** The MW that each seller adds to its sales, and what it asked for them per hour. */
function asBid(curves: readonly Curve[], powers: Float64Array, floor: number, before?: Outcome): [number, number][] {
  return curves.map((curve, agent) => {
    const from = Math.max(0, before?.powers[agent] ?? 0);
    if (powers[agent] - from <= NEGLIGIBLE) return [0, 0];
    const offered = curve[0] < floor ? curve.map((value, i) => (i % 2 ? value : Math.max(floor, value))) : curve;
    return [powers[agent] - from, area(offered, from, powers[agent])];
  });
}

/** Pays each agent for the change in its position. What `bids` covers is paid as bid, the rest at the outcome's price. */
export function settle(session: Session, outcome: Outcome, before?: Outcome, bids?: [number, number][]): void {
  const { market, ledger, day } = session;
  const { powers, interval } = outcome;
  const reason = `${outcome.stage} ${outcome.product}`;
  for (let agent = 0; agent < powers.length; agent++) {
    const change = before ? powers[agent] - before.powers[agent] : powers[agent];
    if (Math.abs(change) <= NEGLIGIBLE) continue;
    const price = priceAt(outcome, market.nodeOf[agent]);
    const perHour = bids ? bids[agent][1] + (change - bids[agent][0]) * price : change * price;
    ledger.pay('market', interval, market.iso, agent, reason, perHour * day.hours);
  }
}

/** Clears one auction, records it and settles it against the positions `before`. */
export function trade(session: Session, gate: Gate, curves: readonly Curve[], before?: Outcome): Outcome {
  const { rules } = session.market;
  const { stage, product, interval } = gate;
  const uniform = pricingOf(rules, stage, product) === 'uniform';
  if (before?.curves === curves && uniform && pricingOf(rules, before.stage, product) === 'uniform') {
    // The same orders clear the same way, and no position changes.
    const { prices, volume, powers } = before;
    return record(session, { stage, product, interval, prices, traded: volume > 0, volume, powers, curves }, before);
  }
  const auction = clearAuction(curves);
  const { volume, powers } = auction;
  let price = Math.max(rules.priceFloor, auction.price);
  // Positions can be unwound although nothing is left to deliver, and that trade needs a price too.
  const traded = volume > 0 || (before?.volume ?? 0) > 0;
  if (before && traded && Number.isNaN(price)) price = before.prices[0];
  const bids = uniform ? undefined : asBid(curves, powers, rules.priceFloor, before);
  const [sold, asked] = (bids ?? []).reduce(([a, b], [power, money]) => [a + power, b + money], [0, 0]);
  if (sold > 0) price = asked / sold;
  const outcome = record(session, { stage, product, interval, prices: [price], traded, volume, powers, curves });
  settle(session, outcome, before, bids);
  return outcome;
}
