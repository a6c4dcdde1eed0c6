import type { Curve } from '../../market/curve.js';
import { NEGLIGIBLE, type Product, type Stage } from '../../market/rules.js';
import { clearOneNode } from '../network/nodal.js';
import type { Auctioned } from '../schedule/problem.js';
import { priceAt, record, type Basis, type Outcome, type Session } from '../session.js';
import { chargeConsumers } from '../settlement/consumers.js';
import { isPaidAsBid, receiptOf } from '../settlement/positions.js';
import { meanPrices, tradedPrices, withQuotes } from '../settlement/prices.js';

export interface Gate {
  readonly stage: Stage;
  readonly product: Product;
  readonly interval: number;
}

/** Pays each agent for the change in its position. What pay-as-bid leaves with the ISO goes back to the buyers. */
function settle(session: Session, outcome: Outcome, earlier: readonly Outcome[]): void {
  const { market, ledger, day } = session;
  const { powers, interval } = outcome;
  const before = earlier.at(-1)?.powers;
  if (powers === before) return;
  const reason = `${outcome.stage} ${outcome.product}`;
  const asBid = isPaidAsBid(market, outcome);
  const uniform = !asBid && !earlier.some((one) => isPaidAsBid(market, one));
  let [paid, atPrices] = [0, 0];
  for (let agent = 0; agent < powers.length; agent++) {
    const change = before ? powers[agent] - before[agent] : powers[agent];
    if (Math.abs(change) <= NEGLIGIBLE) continue;
    const worth = change * priceAt(outcome, market.nodeOf[agent]) * day.hours;
    const amount = uniform ? worth : receiptOf(market, outcome, earlier, agent) * day.hours;
    ledger.pay('market', interval, market.iso, agent, reason, amount);
    paid += amount;
    atPrices += worth;
  }
  const rent = !asBid && outcome.flows && outcome.prices.some((price) => price !== outcome.prices[0]) ? -atPrices : 0;
  session.congestionRent += rent;
  if (uniform || Math.abs(paid + rent) <= 1e-6) return;
  const bought = [...earlier, outcome].findLast(({ volume }) => volume > 0) ?? outcome;
  chargeConsumers(session, bought, 'pay-as-bid balance', paid + rent);
}

function asRan(auction: Outcome, { volume, powers, curves, flows, shadowPrices }: Auctioned): Outcome {
  return { ...auction, volume, powers, curves, flows, shadowPrices, auction };
}

/** Records an auction, and settles it against the interval's `earlier` stages. Under redispatch, what `ran` is recorded. */
export function conclude(
  session: Session,
  gate: Gate,
  cleared: Auctioned,
  given: Omit<Basis, 'marginal'> = { offers: cleared.curves, costs: cleared.curves, blocks: [] },
  earlier: readonly Outcome[] = [],
  ran?: Auctioned,
): Outcome {
  const { market } = session;
  const { stage, product, interval } = gate;
  const { volume, powers, curves, flows, shadowPrices } = cleared;
  const before = earlier.at(-1);
  const quotes = product === 'energy' ? session.quoters.map((agent) => [agent, given.costs[agent][0]] as const) : [];
  // Positions can be unwound although nothing is left to deliver, and that trade needs a price too.
  const traded = volume > 0 || (before?.volume ?? 0) > 0 || quotes.length > 0 || cleared.quoted === true;
  const marginal = traded ? withQuotes(market, tradedPrices(market, cleared, before), cleared, quotes) : cleared.prices;
  const basis = { marginal, offers: given.offers, costs: given.costs, blocks: given.blocks, within: given.within };
  let outcome: Outcome = {
    stage,
    product,
    interval,
    prices: marginal,
    traded,
    volume,
    powers,
    curves,
    flows,
    shadowPrices,
    basis,
  };
  if (traded && isPaidAsBid(market, gate)) outcome = { ...outcome, prices: meanPrices(market, outcome, before) };
  const recorded = record(session, ran ? asRan(outcome, ran) : outcome, before);
  settle(session, outcome, earlier);
  return recorded;
}

/** Clears, records and settles an auction that stands alone. */
export function trade(session: Session, gate: Gate, curves: readonly Curve[]): Outcome {
  return conclude(session, gate, clearOneNode(curves, session.market.rules));
}
