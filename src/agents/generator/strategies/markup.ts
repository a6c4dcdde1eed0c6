import { z } from 'zod';
import { mapPrices, type Curve } from '../../../market/curve.js';
import type { StrategyDefinition } from '../../kit/kind.js';

const schema = z
  .strictObject({
    name: z.literal('markup'),
    factor: z.number().min(0).default(1.1).describe('Multiplies every price'),
  })
  .describe('Scales the prices of its offer at cost, in every stage');

/** Scaled prices stop at the cap, where the offer would otherwise lapse, unless the cost itself is above it. */
export function markedUp(offer: Curve, factor: number, priceCap: number): Curve {
  const scaled: number[] = [];
  for (let i = 0; i < offer.length; i += 2) {
    // A sloping piece bends where it meets the cap.
    const meets = priceCap / factor;
    if (offer[i - 2] < meets && offer[i] > meets && factor > 1) {
      const share = (meets - offer[i - 2]) / (offer[i] - offer[i - 2]);
      scaled.push(meets, Math.min(offer[i + 1], offer[i - 1] + share * (offer[i + 1] - offer[i - 1])));
    }
    scaled.push(offer[i], offer[i + 1]);
  }
  return mapPrices(scaled, (price) => Math.min(price * factor, Math.max(price, priceCap)));
}

export const markup: StrategyDefinition<unknown, unknown, z.output<typeof schema>> = {
  schema,
  create: ({ factor }) => ({ steady: true, order: (view) => markedUp(view.truthful, factor, view.today.priceCap) }),
};
