import type { Stage } from '../../market/rules.js';
import type { Today } from '../../market/strategy.js';
import type { Holding } from '../../theory/supply-function/problem.js';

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
