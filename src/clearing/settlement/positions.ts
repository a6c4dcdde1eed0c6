// What an auction pays for a change of position, under uniform pricing and as bid. Money is per hour.
import { area, mapPrices, offeredUpTo } from '../../market/curve.js';
import { NEGLIGIBLE, pricingOf } from '../../market/rules.js';
import { sum } from '../../math/statistics.js';
import { priceAt, type Market, type Outcome } from '../session.js';

/** Part of a position, and the auction in which it was made. MW are counted from 0, whether sold or bought. */
export interface Lot {
  readonly outcome: Outcome;
  readonly from: number;
  readonly to: number;
}

export function isPaidAsBid({ rules }: Market, { stage, product }: Pick<Outcome, 'stage' | 'product'>): boolean {
  return pricingOf(rules, stage, product) === 'pay-as-bid';
}

/** The MW above `from` that an agent has sold after some stages or, with a `side` of −1, bought. The last in go first. */
export function lotsOf(stages: readonly Outcome[], agent: number, side: 1 | -1, from = 0): Lot[] {
  const lots: Lot[] = [];
  stages.forEach((outcome, i) => {
    const to = Math.min(...stages.slice(i).map(({ powers }) => side * powers[agent]));
    if (to - from <= NEGLIGIBLE) return;
    lots.push({ outcome, from, to });
    from = to;
  });
  return lots;
}

/** What a seller asked for a lot. MW that it did not offer count at the cap. */
export function askedFor({ rules }: Market, { outcome, from, to }: Lot, agent: number): number {
  const offer = offeredUpTo(outcome.basis!.offers[agent], to, rules);
  return area(
    offer[0] < rules.priceFloor ? mapPrices(offer, (price) => Math.max(rules.priceFloor, price)) : offer,
    from,
    to,
  );
}

/** The MW that an agent sold in blocks. */
export function soldInBlocks({ basis, interval }: Outcome, agent: number): number {
  return sum(basis!.blocks.map((block) => (block.agent === agent ? Math.max(0, block.powers[interval]) : 0)));
}

function atMargin({ nodeOf }: Market, { outcome, from, to }: Lot, agent: number): number {
  return (to - from) * priceAt({ prices: outcome.basis!.marginal }, nodeOf[agent]);
}

/**
 * What a seller was paid for a lot. As bid, output that had to be taken whatever it asked gets no more than the marginal
 * price or its true cost, whichever is higher. A block won on its price, and gets that.
 */
export function paidFor(market: Market, lot: Lot, agent: number): number {
  const { outcome, from, to } = lot;
  if (!isPaidAsBid(market, outcome)) return atMargin(market, lot, agent);
  const split = Math.min(to, Math.max(from, soldInBlocks(outcome, agent)));
  const rest = { outcome, from: split, to };
  const most = Math.max(atMargin(market, rest, agent), area(outcome.basis!.costs[agent], split, to));
  return askedFor(market, { outcome, from, to: split }, agent) + Math.min(askedFor(market, rest, agent), most);
}

/** The MW that an agent adds to its sales in an auction. */
export function addedSale(outcome: Outcome, agent: number, before?: Outcome): Lot | undefined {
  const from = Math.max(0, before?.powers[agent] ?? 0);
  return outcome.powers[agent] - from > NEGLIGIBLE ? { outcome, from, to: outcome.powers[agent] } : undefined;
}

/**
 * What it costs to unwind a sale. The ISO may take reserve for energy at the intermediate stage, and restore it in real
 * time at a high price. A seller that got only its offer, and still makes it, then gives back no more than it got.
 */
function buyBackOf(market: Market, lot: Lot, outcome: Outcome, agent: number): number {
  const now = { ...lot, outcome };
  const worth = atMargin(market, now, agent);
  if (lot.outcome.stage !== 'intermediate' || !isPaidAsBid(market, lot.outcome)) return worth;
  return Math.min(worth, Math.max(askedFor(market, now, agent), paidFor(market, lot, agent)));
}

/**
 * What an agent gets for its change of position where some stage is paid as bid. What it unwinds is settled at the
 * marginal price, and gives back any advantage that it once had over that, so that a round trip earns nothing.
 */
export function receiptOf(market: Market, outcome: Outcome, earlier: readonly Outcome[], agent: number): number {
  const node = market.nodeOf[agent];
  const [held, power] = [earlier.at(-1)?.powers[agent] ?? 0, outcome.powers[agent]];
  const sale = addedSale(outcome, agent, earlier.at(-1));
  let receipt =
    (sale ? paidFor(market, sale, agent) : 0) - Math.max(0, Math.min(0, held) - power) * priceAt(outcome, node);
  for (const lot of lotsOf(earlier, agent, 1, Math.max(0, power))) {
    const advantage = Math.max(0, paidFor(market, lot, agent) - atMargin(market, lot, agent));
    receipt -= buyBackOf(market, lot, outcome, agent) + advantage;
  }
  for (const lot of lotsOf(earlier, agent, -1, Math.max(0, -power))) {
    const advantage = Math.max(0, atMargin(market, lot, agent) - (lot.to - lot.from) * priceAt(lot.outcome, node));
    receipt += atMargin(market, { ...lot, outcome }, agent) - advantage;
  }
  return receipt;
}
