import {
  addCurves,
  bottomOf,
  buy,
  cut,
  mapPowers,
  MUST_RUN_MARGIN,
  sell,
  topOf,
  type Curve,
} from '../../market/curve.js';
import type { BlockOrder } from '../../market/messages.js';
import type { MarketRules } from '../../market/rules.js';
import { sum } from '../../math/statistics.js';
import type { Period } from '../physics/resource.js';
import { priceAt, type Block, type Market } from '../session.js';
import { optimize } from './optimum.js';
import { fixedTo, intervalsOf, type Problem, type Step } from './problem.js';
import { schedule, type Schedule } from './schedule.js';

/** For this many rounds a selection with a loss is only ruled out as a whole. Later its worst block is, for good. */
const CAREFUL_ROUNDS = 20;

/** Throws what is wrong with an agent's block orders, which may come from a user's strategy. */
export function checkBlockOrders(orders: unknown, count: number, rules: MarketRules): void {
  if (!Array.isArray(orders)) throw new Error(`its block orders are ${JSON.stringify(orders)}, and must be a list`);
  for (const order of orders as (Partial<BlockOrder> | null)[]) {
    const { window, power, price } = order ?? {};
    const refuse = (rule: string): never => {
      throw new Error(`its block order ${JSON.stringify(order)} needs ${rule}`);
    };
    const [from, to] = Array.isArray(window) && window.every(Number.isInteger) ? window : [];
    if (!(from! >= 0 && from! < to! && to! <= count)) refuse(`a window [from, to] within 0 to ${count}`);
    if (!Number.isFinite(power)) refuse('a power in MW');
    if (typeof price !== 'number' || price < rules.priceFloor || price > rules.priceCap)
      refuse(`a price from ${rules.priceFloor} to ${rules.priceCap}`);
  }
}

/** The curve without its first `power` MW on that side. */
function without(curve: Curve, power: number): Curve {
  const side = (low: number, high: number, by: number): Curve => mapPowers(cut(curve, low, high), (at) => at - by);
  const [bought, sold] = [Math.min(0, power), Math.max(0, power)];
  return [...side(-Infinity, bought, bought), ...side(sold, Infinity, sold)];
}

/** A block is carved out of its agent's own orders, which are already within its available power. */
function carve(
  periods: readonly Period[],
  orders: readonly (readonly BlockOrder[] | undefined)[],
): { blocks: Block[]; rest: Period[] } {
  const rest = periods.map((period) => ({ ...period, curves: period.curves.slice() }));
  const blocks = orders.flatMap((own, agent) =>
    (own ?? []).map(({ window: [from, to], power, price }): Block => {
      const powers = rest.map(({ curves }, t) => {
        // A window may begin or end within a product.
        const mean = power * Math.max(0, Math.min(to, t + 1) - Math.max(from, t));
        if (mean === 0) return 0;
        const taken = power > 0 ? Math.min(mean, topOf(curves[agent])) : Math.max(mean, bottomOf(curves[agent]));
        curves[agent] = without(curves[agent], taken);
        return taken;
      });
      return { agent, price, powers };
    }),
  );
  return { blocks: blocks.filter(({ powers }) => powers.some((power) => power !== 0)), rest };
}

/** The periods with each of the blocks' MW joined to its agent's order. */
function joined(
  rest: readonly Period[],
  blocks: readonly Block[],
  join: (order: Curve, power: number, block: Block) => Curve,
): Period[] {
  return rest.map((period, t) => {
    const curves = period.curves.slice();
    for (const block of blocks)
      if (block.powers[t]) curves[block.agent] = join(curves[block.agent], block.powers[t], block);
    return { ...period, curves };
  });
}

/** Per hour of an interval, at the steps' prices. */
function surplus({ nodeOf }: Market, { agent, powers, price }: Block, steps: readonly Step[]): number {
  return sum(powers.map((power, t) => power && power * (priceAt(steps[t], nodeOf[agent]) - price)));
}

/** An interval's award falls short of a block where a ramp, a line or the market's depth is in its way. */
function isDelivered(block: Block, steps: readonly Step[], accepted: readonly Block[]): boolean {
  const own = accepted.filter(({ agent }) => agent === block.agent);
  return block.powers.every((power, t) => {
    const due = sum(own.map(({ powers }) => powers[t]));
    return power === 0 || Math.sign(power) * (steps[t].powers[block.agent] - due) >= -1e-6;
  });
}

/** The day with a trace more demand at a block's node, which gives the highest of any range of balancing prices. */
function withHighestPrices(problem: Problem, { agent, powers }: Block): readonly Step[] {
  const { iso, nodeOf, grid, rules } = problem.market;
  const trace = buy(1e-4 * (grid?.size ?? 1), rules.priceCap);
  const periods = problem.periods.map((period, t) =>
    powers[t] ? { ...period, curves: period.curves.with(iso, trace) } : period,
  );
  return schedule({ ...problem, periods, market: { ...problem.market, nodeOf: nodeOf.with(iso, nodeOf[agent]) } })
    .steps;
}

/**
 * Where a block meets demand exactly, a range of prices balances the market, and the lowest may leave it with a loss.
 * Prices in its intervals then go towards the highest by the least share that ends the loss.
 */
function raisePrices(problem: Problem, steps: readonly Step[], block: Block): readonly Step[] {
  if (sum(block.powers) < 0) return steps;
  const highest = withHighestPrices(problem, block);
  const [low, high] = [steps, highest].map((some) => surplus(problem.market, block, some));
  if (!(low < 0 && high >= 0)) return steps;
  const blend = (from: number, to = 0): number => from + (-low / (high - low)) * (to - from);
  return steps.map((step, t) => {
    if (!block.powers[t]) return step;
    const { prices, shadowPrices } = highest[t];
    return {
      ...step,
      prices: step.prices.map((price, node) => blend(price, prices[node])),
      shadowPrices: (step.shadowPrices ?? shadowPrices?.map(() => 0))?.map((price, i) =>
        blend(price, shadowPrices?.[i]),
      ),
    };
  });
}

/** Clears the day with some blocks taken at any price, and finds the one that fares worst, if any makes a loss. */
function tryOut(given: Problem, accepted: readonly Block[]): { steps: readonly Step[]; worst?: Block } {
  const { market } = given;
  const { priceFloor, priceCap } = market.rules;
  const periods = joined(intervalsOf(given.periods), accepted, (order, power) =>
    addCurves(order, power > 0 ? sell(power, priceFloor - MUST_RUN_MARGIN) : buy(-power, priceCap)),
  );
  const problem = { ...given, periods };
  let { steps } = schedule(problem);
  const undelivered = accepted.find((block) => !isDelivered(block, steps, accepted));
  if (undelivered) return { steps, worst: undelivered };
  const margin = (block: Block): number => surplus(market, block, steps) / Math.abs(sum(block.powers));
  const losing = (): Block[] =>
    accepted.filter((block) => !(margin(block) >= -1e-9)).sort((a, b) => margin(a) - margin(b));
  for (const block of losing()) {
    if (losing().includes(block)) steps = raisePrices(problem, steps, block);
    if (losing().includes(block)) break;
  }
  return { steps, worst: losing()[0] };
}

export interface BlockSchedule extends Schedule {
  /** The orders as they were asked: a seller's accepted blocks at their prices, and then the rest. */
  readonly asked: readonly Period[];
  readonly accepted: readonly Block[];
}

/** Accepts the blocks that give the most welfare, among selections in which none makes a loss. */
export function scheduleWithBlocks(
  problem: Problem,
  orders: readonly (readonly BlockOrder[] | undefined)[],
): BlockSchedule {
  const carved = orders.some((own) => own?.length) ? carve(problem.periods, orders) : undefined;
  if (!carved?.blocks.length) return { ...schedule(problem), asked: problem.periods, accepted: [] };
  const { rest } = carved;
  let { blocks } = carved;
  let ruledOut: (readonly Block[])[] = [];
  for (let round = 1; ; round++) {
    const { accepted, on, gap } = optimize({ ...problem, periods: rest, blocks, ruledOut })!;
    const { steps, worst } = tryOut({ ...problem, periods: rest, choice: fixedTo(on) }, accepted);
    if (!worst) {
      const asked = joined(rest, accepted, (order, power, { price }) =>
        power < 0 ? order : [...sell(power, price), ...mapPowers(cut(order, 0, Infinity), (at) => at + power)],
      );
      return { steps, gap, asked, accepted };
    }
    ruledOut.push(accepted);
    if (round <= CAREFUL_ROUNDS) continue;
    blocks = blocks.filter((block) => block !== worst);
    ruledOut = ruledOut.filter((selection) => !selection.includes(worst));
  }
}
