import { z } from 'zod';
import type { Strategy } from '../../../market/strategy.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { markedUp } from '../../kit/shade.js';

const schema = z
  .strictObject({
    name: z.literal('markup'),
    factor: z.number().min(0).default(1.1).describe('Multiplies every price'),
  })
  .describe('Scales the prices of its offer at cost, in every stage');

export function markingUp(factor: number): Strategy<unknown, unknown> {
  return { steady: true, order: (view) => markedUp(view.truthful, factor, view.today.priceCap) };
}

export const markup: StrategyDefinition<unknown, unknown, z.output<typeof schema>> = {
  schema,
  create: ({ factor }) => markingUp(factor),
};
