import { z } from 'zod';
import { area } from '../../../market/curve.js';
import type { BlockOrder } from '../../../market/messages.js';
import { clamp, sum } from '../../../math/statistics.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { availablePower, costCurve } from '../cost.js';
import type { GeneratorConfig } from '../schema.js';

const schema = z
  .strictObject({
    name: z.literal('block'),
    from: z.number().min(0).lt(24).default(0).describe('The hour of the clock at which the block starts'),
    to: z.number().positive().max(24).default(24).describe('The hour at which it ends'),
    power: z.number().positive().optional().describe('MW; by default all that is available'),
    price: z.number().optional().describe('Per MWh; by default its mean cost, with the no-load cost and one start'),
  })
  .refine(({ from, to }) => from < to, { path: ['to'], message: 'must be after `from`' })
  .describe('Offers a daily block, all or nothing, and the rest of its output at marginal cost');

type Settings = z.output<typeof schema>;

function blockOf({ from, to, power, price }: Settings, config: GeneratorConfig, knowledge: Knowledge): BlockOrder[] {
  const { day, priceFloor, priceCap } = knowledge.today;
  const within = (clock: number, interval: number): boolean => interval < day.count && clock >= from && clock < to;
  const window = [day.clock.findIndex(within), day.clock.findLastIndex(within) + 1] as const;
  if (window[0] < 0) return [];
  const intervals = Array.from({ length: window[1] - window[0] }, (_, i) => window[0] + i);
  const powers = intervals.map((interval) => Math.min(power ?? Infinity, availablePower(config, knowledge, interval)));
  if (sum(powers) === 0) return [];
  const costs = powers.map(
    (top, i) => top && config.noLoadCost + area(costCurve(config, knowledge, intervals[i], top), 0, top),
  );
  const asked = price ?? (sum(costs) + config.startCost / day.hours) / sum(powers);
  return [{ window, power: Math.max(...powers), price: clamp(asked, priceFloor, priceCap) }];
}

export const block: StrategyDefinition<GeneratorConfig, unknown, Settings> = {
  schema,
  create: (settings, config, knowledge) => ({
    steady: true,
    order: (view) => view.truthful,
    blockOrders: () => blockOf(settings, config, knowledge),
  }),
};
