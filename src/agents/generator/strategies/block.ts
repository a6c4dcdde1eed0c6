import { z } from 'zod';
import { area } from '../../../market/curve.js';
import type { BlockOrder } from '../../../market/messages.js';
import { clamp, sum } from '../../../math/statistics.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { availablePower, costCurve } from '../cost.js';
import type { GeneratorConfig } from '../schema.js';

const MOST_BLOCKS = 24;
const MAIN = 'main';

const keys = {
  from: z.number().min(0).lt(24).default(0).describe('The hour of the clock at which the block starts'),
  to: z.number().positive().max(24).default(24).describe('The hour at which it ends'),
  power: z.number().positive().optional().describe('MW; by default all that is available'),
  price: z.number().optional().describe('Per MWh; by default its mean cost, with the no-load cost and one start'),
  minShare: z
    .number()
    .positive()
    .max(1)
    .optional()
    .describe('The least share of it that may be accepted; by default 1'),
};

const inOrder = ({ from, to }: { from: number; to: number }): boolean => from < to;
const OUT_OF_ORDER = { path: ['to'], message: 'must be after `from`' };
const others = z.array(z.strictObject(keys).refine(inOrder, OUT_OF_ORDER)).max(MOST_BLOCKS).optional();

const schema = z
  .strictObject({
    name: z.literal('block'),
    ...keys,
    children: others.describe('Further blocks on top of it, which need it, and whose gains may cover its loss'),
    alternatives: others.describe('Blocks that may be accepted in its place: at most one of them all is'),
  })
  .refine(inOrder, OUT_OF_ORDER)
  .describe('Offers a daily block, all or nothing, and the rest of its output at marginal cost');

type Settings = z.output<typeof schema>;
type Terms = Pick<Settings, keyof typeof keys>;

/** A block's order, and its MW in each of the day's intervals. */
interface Offer {
  readonly order: BlockOrder;
  readonly powers: readonly number[];
}

/** `under` is the MW in each interval that other blocks have taken, and `parent` those that run whenever this one does. */
function offerOf(
  { from, to, power, price, minShare }: Terms,
  config: GeneratorConfig,
  knowledge: Knowledge,
  under: readonly number[] = [],
  parent: readonly number[] = [],
): Offer {
  const { day, priceFloor, priceCap } = knowledge.today;
  const within = (clock: number, interval: number): boolean => interval < day.count && clock >= from && clock < to;
  const window = [day.clock.findIndex(within), day.clock.findLastIndex(within) + 1] as const;
  const powers = day.times.map((_, t) =>
    t >= window[0] && t < window[1]
      ? Math.min(power ?? Infinity, availablePower(config, knowledge, t) - (under[t] ?? 0))
      : 0,
  );
  if (sum(powers) <= 0) return { order: { window: [0, 1], power: 0, price: priceCap }, powers };
  const starts = !parent.slice(Math.max(0, window[0] - 1), window[1] + 1).some((running) => running > 0);
  function meanCost(share: number): number {
    const costs = powers.map((size, t) => {
      const [low, high] = [under[t] ?? 0, (under[t] ?? 0) + share * size];
      return size && (parent[t] > 0 ? 0 : config.noLoadCost) + area(costCurve(config, knowledge, t, high), low, high);
    });
    return (sum(costs) + (starts ? config.startCost : 0) / day.hours) / (share * sum(powers));
  }
  // Its fixed costs weigh most on the least share, and a rising cost on the whole.
  const asked = price ?? Math.max(meanCost(1), meanCost(minShare ?? 1));
  return { order: { window, power: Math.max(...powers), price: clamp(asked, priceFloor, priceCap), minShare }, powers };
}

/** The main block, its children and then its alternatives. One with nothing to offer keeps its place. */
function blocksOf(settings: Settings, config: GeneratorConfig, knowledge: Knowledge): BlockOrder[] {
  const { children = [], alternatives = [] } = settings;
  const main = offerOf(settings, config, knowledge);
  if (children.length + alternatives.length === 0) return main.order.power > 0 ? [main.order] : [];
  const group = alternatives.length > 0 ? MAIN : undefined;
  let under = main.powers;
  const linked = children.map((terms): BlockOrder => {
    const { order, powers } = offerOf(terms, config, knowledge, under, main.powers);
    under = under.map((power, t) => power + powers[t]);
    return { ...order, parent: MAIN };
  });
  const rivals = alternatives.map((terms) => ({ ...offerOf(terms, config, knowledge).order, group }));
  return [{ ...main.order, id: MAIN, group }, ...linked, ...rivals];
}

export const block: StrategyDefinition<GeneratorConfig, unknown, Settings> = {
  schema,
  create: (settings, config, knowledge) => ({
    steady: true,
    order: (view) => view.truthful,
    blockOrders: () => blocksOf(settings, config, knowledge),
  }),
};
