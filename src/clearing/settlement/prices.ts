// The prices that an auction publishes. Each region of a network is a market of its own.
import { clamp } from '../../math/statistics.js';
import { clearOneNode } from '../network/nodal.js';
import { piecesOf } from '../network/pieces.js';
import type { Auctioned } from '../schedule/problem.js';
import { priceAt, type Market, type Outcome } from '../session.js';
import { addedSale, paidFor } from './positions.js';

function regionOf({ grid }: Market, prices: readonly number[], node: number): number {
  return prices.length === 1 ? 0 : grid!.regionOf[node];
}

/** The marginal prices of an auction in which something trades, or positions are unwound. Elsewhere there is none. */
export function tradedPrices(
  market: Market,
  { prices, powers, curves }: Auctioned,
  before?: Outcome,
): readonly number[] {
  if (prices.length === 1 && !Number.isNaN(prices[0])) return prices;
  const trading = new Set<number>();
  powers.forEach(
    (power, agent) =>
      (power !== 0 || before?.powers[agent]) && trading.add(regionOf(market, prices, market.nodeOf[agent])),
  );
  const zoneOf = (node: number): number => market.grid?.zoneOf?.[node] ?? node;
  const byZone: number[] = [];
  prices.forEach((price, node) => Number.isNaN(price) || (byZone[zoneOf(node)] = price));
  return prices.map((_, node) => {
    if (!trading.has(regionOf(market, prices, node))) return NaN;
    const price = byZone[zoneOf(node)] ?? NaN;
    if (!Number.isNaN(price) || !before || Number.isNaN(priceAt(before, node))) return price;
    // Positions there are unwound at the price at which a trade would begin or, with no order, at the last price.
    const [own] = clearOneNode(
      curves.filter((_, agent) => zoneOf(market.nodeOf[agent]) === zoneOf(node)),
      market.rules,
    ).prices;
    return Number.isNaN(own) ? priceAt({ prices: before.basis!.marginal }, node) : own;
  });
}

/** A wider market's price holds where nothing trades too, unless a better bid or offer goes unmet there. */
export function withQuotes(
  market: Market,
  prices: readonly number[],
  { powers, curves }: Auctioned,
  quotes: readonly (readonly [agent: number, price: number])[],
): readonly number[] {
  const { nodeOf, rules } = market;
  for (const [quoter, quoted] of quotes) {
    const inRegion = (node: number): boolean =>
      regionOf(market, prices, node) === regionOf(market, prices, nodeOf[quoter]);
    if (powers.some((power, agent) => power !== 0 && inRegion(nodeOf[agent]))) continue;
    let [bid, offer] = [rules.priceFloor, rules.priceCap];
    for (const { buys, fromPrice, toPrice } of curves.flatMap((curve, agent) =>
      inRegion(nodeOf[agent]) ? piecesOf(curve) : [],
    )) {
      if (buys) bid = Math.max(bid, toPrice);
      else offer = Math.min(offer, Math.max(rules.priceFloor, fromPrice));
    }
    // A bid is above an offer only where a line keeps them apart.
    const price = bid <= offer ? clamp(quoted, bid, offer) : clamp(quoted, rules.priceFloor, rules.priceCap);
    prices = prices.map((own, node) => (inRegion(node) ? price : own));
  }
  return prices;
}

/** Paid as bid, the price is the mean of what is paid for the added sales. With none, it stays the marginal price. */
export function meanPrices(market: Market, outcome: Outcome, before?: Outcome): readonly number[] {
  const { prices, powers } = outcome;
  const regions: ({ sold: number; paid: number } | undefined)[] = [];
  powers.forEach((_, agent) => {
    const sale = addedSale(outcome, agent, before);
    if (!sale) return;
    const region = (regions[regionOf(market, prices, market.nodeOf[agent])] ??= { sold: 0, paid: 0 });
    region.sold += sale.to - sale.from;
    region.paid += paidFor(market, sale, agent);
  });
  return prices.map((price, node) => {
    const region = regions[regionOf(market, prices, node)];
    return region ? region.paid / region.sold : price;
  });
}
