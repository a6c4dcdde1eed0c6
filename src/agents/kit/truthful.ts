import { z } from 'zod';
import type { StrategyDefinition } from './kind.js';

/** The default of most kinds: it orders what the agent's physics says it truly costs or needs. */
export function truthful(name: string, description: string): StrategyDefinition<unknown, unknown> {
  return {
    schema: z.strictObject({ name: z.literal(name) }).describe(description),
    create: () => ({ steady: true, order: (view) => view.truthful }),
  };
}
