import { z } from 'zod';
import { loadSolver } from '../../../math/solver.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import type { AevFacts } from '../body.js';
import type { AevConfig } from '../schema.js';
import { Planner } from './planner.js';

export const pools = z
  .int()
  .min(1)
  .default(100)
  .describe(
    'Where stays share a delivery or a site limit, or move the price, more than this many are planned in pools',
  );

const schema = z
  .strictObject({ name: z.literal('cheapest'), pools })
  .describe('Charges when it expects prices to be lowest, and plans anew in every interval');

export const cheapest: StrategyDefinition<AevConfig, AevFacts, z.output<typeof schema>> = {
  schema,
  create(settings, config, knowledge) {
    let planner: Planner;
    return {
      readsCurves: true,
      plan: async () => void (planner = new Planner(await loadSolver(), config, knowledge, settings.pools)),
      order: (view) => planner.order(view, () => view.today.day.times.map(() => 0)),
    };
  },
};
