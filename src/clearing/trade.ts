import { area, type Curve } from '../market/curve.js';
import { NEGLIGIBLE, pricingOf, type Product, type Stage } from '../market/rules.js';
import { clearNodal, clearOneNode } from './network/nodal.js';
import type { Planned } from './schedule/plan.js';
import { priceAt, record, type Market, type Outcome, type Session } from './session.js';

export interface Gate {
  readonly stage: Stage;
  readonly product: Product;
  readonly interval: number;
}

/** By agent: the MW that it adds to its sales, and what it asked for them per hour. */
type Bids = readonly (readonly [power: number, money: number])[];

function asBid(curves: readonly Curve[], powers: Float64Array, floor: number, before?: Outcome): Bids {
  return curves.map((curve, agent) => {
    const from = Math.max(0, before?.powers[agent] ?? 0);
    if (powers[agent] - from <= NEGLIGIBLE) return [0, 0];
    const offered = curve[0] < floor ? curve.map((value, i) => (i % 2 ? value : Math.max(floor, value))) : curve;
    return [powers[agent] - from, area(offered, from, powers[agent])];
  });
}

/** Pays each agent for the change in its position. What `bids` covers is paid as bid, the rest at the outcome's price. */
function settle(session: Session, outcome: Outcome, before?: Outcome, bids?: Bids): void {
  const { market, ledger, day } = session;
  const { powers, interval } = outcome;
  const reason = `${outcome.stage} ${outcome.product}`;
  let paid = 0;
  for (let agent = 0; agent < powers.length; agent++) {
    const change = before ? powers[agent] - before.powers[agent] : powers[agent];
    if (Math.abs(change) <= NEGLIGIBLE) continue;
    const price = priceAt(outcome, market.nodeOf[agent]);
    const perHour = bids ? bids[agent][1] + (change - bids[agent][0]) * price : change * price;
    ledger.pay('market', interval, market.iso, agent, reason, perHour * day.hours);
    paid += perHour * day.hours;
  }
  if (outcome.flows && outcome.prices.some((price) => price !== outcome.prices[0])) session.congestionRent -= paid;
}

/** The prices at which an auction in which something trades is settled. Each region is a market of its own. */
function settlementPrices(market: Market, cleared: Planned, before?: Outcome, bids?: Bids): readonly number[] {
  const { prices, powers, curves } = cleared;
  if (prices.length === 1 && !bids && !Number.isNaN(prices[0])) return prices;
  const regionOf = (node: number): number => (prices.length === 1 ? 0 : market.grid!.regionOf[node]);
  const regions: ({ sold: number; asked: number } | undefined)[] = [];
  powers.forEach((power, agent) => {
    if (power === 0 && !before?.powers[agent]) return;
    const region = (regions[regionOf(market.nodeOf[agent])] ??= { sold: 0, asked: 0 });
    region.sold += bids?.[agent][0] ?? 0;
    region.asked += bids?.[agent][1] ?? 0;
  });
  return prices.map((price, node) => {
    const region = regions[regionOf(node)];
    if (!region) return NaN;
    if (region.sold > 0) return region.asked / region.sold;
    if (!Number.isNaN(price) || !before || Number.isNaN(priceAt(before, node))) return price;
    // Positions there are unwound at the price at which a trade would begin or, with no order, at the last price.
    const [own] = clearOneNode(
      curves.filter((_, agent) => market.nodeOf[agent] === node),
      market.rules,
    ).prices;
    return Number.isNaN(own) ? priceAt(before, node) : own;
  });
}

/** Clears one interval's energy, on the network if there is one, and changes nothing. */
export function clearEnergy({ market, highs }: Session, curves: readonly Curve[]): Planned {
  const { grid, nodeOf, rules } = market;
  return grid ? { ...clearNodal({ highs: highs!, grid, nodeOf, rules }, curves), curves } : clearOneNode(curves, rules);
}

/** Records an auction and settles it against the positions `before`. Pay-as-bid goes by the `offers`. */
export function conclude(
  session: Session,
  { stage, product, interval }: Gate,
  cleared: Planned,
  before?: Outcome,
  offers = cleared.curves,
): Outcome {
  const { market } = session;
  const { volume, powers, curves, flows, shadowPrices } = cleared;
  // Positions can be unwound although nothing is left to deliver, and that trade needs a price too.
  const traded = volume > 0 || (before?.volume ?? 0) > 0;
  const uniform = pricingOf(market.rules, stage, product) === 'uniform';
  const bids = uniform ? undefined : asBid(offers, powers, market.rules.priceFloor, before);
  const prices = traded ? settlementPrices(market, cleared, before, bids) : cleared.prices;
  const outcome = { stage, product, interval, prices, traded, volume, powers, curves, flows, shadowPrices };
  settle(session, record(session, outcome, before), before, bids);
  return outcome;
}

/** Clears one auction, records it and settles it against the positions `before`. */
export function trade(session: Session, gate: Gate, curves: readonly Curve[], before?: Outcome): Outcome {
  const { rules } = session.market;
  const { stage, product } = gate;
  const uniform = (at: Stage): boolean => pricingOf(rules, at, product) === 'uniform';
  if (before?.curves === curves && uniform(stage) && uniform(before.stage)) {
    // The same orders clear the same way, and no position changes.
    return record(session, { ...before, stage, traded: before.volume > 0 }, before);
  }
  const cleared = product === 'energy' ? clearEnergy(session, curves) : clearOneNode(curves, rules);
  return conclude(session, gate, cleared, before);
}
