import { z } from 'zod';
import type { Day } from '../../../market/calendar.js';
import { addCurves, mostAt, type Curve, type PriceLimits } from '../../../market/curve.js';
import { SYSTEM_NODE } from '../../../market/rules.js';
import { certain } from '../../../market/settings/quantity.js';
import type { Order, Strategy } from '../../../market/strategy.js';
import { clamp } from '../../../math/statistics.js';
import { needsUniformPricing } from '../../hedging/uniform-pricing.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { shareOut } from '../share.js';
import type { FirmFacts } from '../view.js';

const schema = z
  .strictObject({
    name: z.literal('quantity'),
    power: certain().optional().describe('MW from all its generators'),
    nodes: z
      .record(z.string(), certain())
      .optional()
      .describe('In place of `power`: MW by node. At a node that is left out it offers at cost'),
  })
  .refine(({ power, nodes }) => !power !== !nodes, 'needs either `power` or `nodes`')
  .describe('A Cournot seller: it sells a given quantity at any price, and the rest only at the cap');

function fixedOffer(cost: Curve, power: number, { priceFloor, priceCap }: PriceLimits): Curve {
  if (cost.length === 0) return cost;
  const [least, most] = [cost[1], mostAt(cost, priceCap)];
  const sold = clamp(power, least, most);
  return [priceFloor, least, priceFloor, sold, priceCap, sold, priceCap, most];
}

/** Sells the MW that `powerAt` gives for an interval: from all its generators, or from those at a node. */
export function sellingFixed(
  byNode: boolean,
  powerAt: (node: string, interval: number, day: Day) => number | undefined,
): Strategy<FirmFacts, unknown> {
  return {
    steady: true,
    order({ product, interval, today, truthful, own }) {
      if (product !== 'energy') return truthful;
      const offerOf = (cost: Curve, node: string): Curve => {
        const power = powerAt(node, interval, today.day);
        return power === undefined ? cost : fixedOffer(cost, power, today);
      };
      if (!byNode) return offerOf(truthful, SYSTEM_NODE);
      const plants = own.agents.filter(({ pooled }) => pooled);
      const orders = [...new Set(plants.map(({ node }) => node))].flatMap((node) => {
        const there = plants.filter((plant) => plant.node === node);
        const costs = there.map((plant) => plant.truthful);
        const cost = addCurves(...costs);
        return shareOut(offerOf(cost, node ?? SYSTEM_NODE), costs, cost).map((part, i) => [there[i].id, part]);
      });
      // A firm reads orders by agent id too.
      return Object.fromEntries(orders) as Order;
    },
  };
}

export const quantity: StrategyDefinition<unknown, FirmFacts, z.output<typeof schema>> = needsUniformPricing({
  schema,
  create: ({ power, nodes }, _config, knowledge) =>
    sellingFixed(!power, (node, interval) => {
      const series = power ?? (Object.hasOwn(nodes!, node) ? nodes![node] : undefined);
      return series && knowledge.value(series, interval);
    }),
});
