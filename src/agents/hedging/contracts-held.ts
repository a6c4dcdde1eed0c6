import type { Stage } from '../../market/rules.js';
import type { Today } from '../../market/strategy.js';
import { bookValue, type Holding } from '../../theory/supply-function/problem.js';

/** The agent's contracts that settle on one auction's price. */
export function contractsHeld({ agent, hedges }: Today, stage: Stage, interval: number): Holding[] {
  return hedges
    .filter(({ index }) => index === stage)
    .map(({ type, seller, quantity, strike }) => ({
      type,
      strike: strike[interval],
      sold: seller === agent ? quantity[interval] : -quantity[interval],
    }));
}

/** Its contracts on any auction's price, for an offer that is the same in all of them. */
export function allContractsHeld(today: Today, interval: number): Holding[] {
  return (['day-ahead', 'intermediate', 'real-time'] as const).flatMap((stage) =>
    contractsHeld(today, stage, interval),
  );
}

/** The MW that a book has sold at a price: what it loses as the price rises by one. */
export function coverOf(book: readonly Holding[], price: number): number {
  return bookValue(book, price - 0.5) - bookValue(book, price + 0.5);
}
