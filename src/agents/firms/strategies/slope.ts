import { z } from 'zod';
import { admit, leastAt, mostAt, offeredUpTo, type Curve, type PriceLimits } from '../../../market/curve.js';
import type { Strategy } from '../../../market/strategy.js';
import type { Holding } from '../../../theory/supply-function/problem.js';
import { allContractsHeld } from '../../hedging/contracts-held.js';
import type { StrategyDefinition } from '../../kit/kind.js';

const schema = z
  .strictObject({
    name: z.literal('slope'),
    slope: z.number().min(0).describe('What it adds to the price for each MW that is not under contract'),
  })
  .describe('A linear supply function: marginal cost, plus a markup that grows with what it sells');

/** The MW that a book has sold at prices just above this one. */
function coverAbove(book: readonly Holding[], price: number): number {
  let cover = 0;
  for (const { type, strike, sold } of book) {
    if (type === 'cfd' || (type === 'call' && price >= strike)) cover += sold;
    else if (type === 'put' && price < strike) cover -= sold;
  }
  return cover;
}

/** An option covers output on one side of its strike only, so each band between strikes has a curve of its own. */
function slopedOffer(cost: Curve, slope: number, book: readonly Holding[], limits: PriceLimits): Curve {
  const { priceFloor, priceCap } = limits;
  const strikes = book.filter(({ type }) => type !== 'cfd').map(({ strike }) => strike);
  const inside = strikes.filter((strike) => strike > priceFloor && strike < priceCap).sort((a, b) => a - b);
  const edges = [priceFloor, ...new Set(inside), priceCap];
  const offer = [priceFloor, cost[1]];
  for (let band = 1; band < edges.length; band++) {
    const [low, high] = [edges[band - 1], edges[band]];
    const cover = coverAbove(book, low);
    const tilted = cost.map((value, i) => (i % 2 === 0 ? value + slope * (cost[i + 1] - cover) : value));
    const add = (price: number, power: number): void => void offer.push(price, Math.max(power, offer.at(-1)!));
    add(low, mostAt(tilted, low));
    for (let i = 0; i < tilted.length; i += 2) if (tilted[i] > low && tilted[i] < high) add(tilted[i], tilted[i + 1]);
    add(high, leastAt(tilted, high));
  }
  return offeredUpTo(admit(offer, limits), mostAt(cost, priceCap), limits);
}

export function sloping(slope: number): Strategy<unknown, unknown> {
  return {
    steady: true,
    order: ({ product, truthful, today, interval }) =>
      product !== 'energy' || truthful.length === 0 || slope === 0
        ? truthful
        : slopedOffer(truthful, slope, allContractsHeld(today, interval), today),
  };
}

export const slope: StrategyDefinition<unknown, unknown, z.output<typeof schema>> = {
  schema,
  create: (settings) => sloping(settings.slope),
};
