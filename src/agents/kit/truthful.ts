import { z } from 'zod';
import type { Curve } from '../../market/curve.js';
import type { View } from '../../market/strategy.js';
import type { StrategyDefinition } from './kind.js';

/** A trader knows this function, and spares it the view: a large market makes millions of orders. */
export const truthfulOrder = (view: View<unknown>): Curve => view.truthful;

/** The default of most kinds: it orders what the agent's physics says it truly costs or needs. */
export function truthful(name: string, description: string): StrategyDefinition<unknown, unknown> {
  return {
    schema: z.strictObject({ name: z.literal(name) }).describe(description),
    create: () => ({ steady: true, order: truthfulOrder }),
  };
}
