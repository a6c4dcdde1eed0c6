import { cut, type Curve } from '../../market/curve.js';
import type { Holding, Period } from '../physics/resource.js';
import type { Auctioned, System } from './problem.js';
import { holdingsIn } from './step.js';

/** The most by which one curve asks less than another for the same MW. */
function undercut(cheap: Curve, dear: Curve): number {
  if (cheap === dear) return 0;
  const corners = [...new Set([...cheap, ...dear].filter((_, i) => i % 2 === 1))].sort((a, b) => a - b);
  const gaps = corners.slice(1).flatMap((to, i) => {
    const [low, high] = [cheap, dear].map((curve) => cut(curve, corners[i], to));
    return low.length > 0 && high.length > 0 ? [high[0] - low[0], high.at(-2)! - low.at(-2)!] : [];
  });
  return Math.max(0, ...gaps);
}

/**
 * The reserve that each resource sold for a period. It is worth what the ISO bid for it, and is given up for energy only
 * where the price is that far from the plant's true cost, so that no offer can have it paid for both.
 */
export function holdingsFor(system: System, period: Period, bought: readonly Auctioned[]): Holding[][] {
  const { resources, products, market } = system;
  const awards = bought.map(({ powers }) => powers);
  return resources.map(({ agent }) => {
    const [order, cost] = [period.curves[agent], period.physical[agent]];
    const holdings = holdingsIn(system, awards, agent).map((holding) => {
      const bid = Math.max(0, bought[products.indexOf(holding.product)].curves[market.iso].at(-2) ?? 0);
      return {
        ...holding,
        worth: bid + (holding.product.direction === 'up' ? undercut(order, cost) : undercut(cost, order)),
      };
    });
    return holdings.sort((a, b) => b.worth - a.worth);
  });
}
