// Where blocks meet demand exactly, a range of prices balances the market, and the lowest may leave one with a loss.
import { buy } from '../../market/curve.js';
import { pricingOf } from '../../market/rules.js';
import { withLiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { sum } from '../../math/statistics.js';
import { isCoupled } from '../physics/resource.js';
import type { Problem, Step } from '../schedule/problem.js';
import { schedule } from '../schedule/schedule.js';
import { priceAt, type Block } from '../session.js';
import { familyOf, isPlain } from './family.js';

/** Per MWh. A block that is accepted in part is just at the money, which a sloping order shows only so exactly. */
const [ROUNDING, PARTIAL_ROUNDING] = [1e-9, 2e-5];

export type Priced = readonly Pick<Step, 'prices'>[];

/** A block's MW in a period, weighted for a product that a clock change makes longer or shorter. */
function volumeOf({ periods }: Problem, { powers }: Block, t: number): number {
  return powers[t] * (periods[t].hours / periods[0].hours);
}

/** Per hour of an interval, at the steps' prices. */
function surplus(problem: Problem, family: readonly Block[], steps: Priced): number {
  const own = (block: Block): number[] =>
    steps.map((step, t) => {
      const volume = volumeOf(problem, block, t);
      return volume && volume * (priceAt(step, problem.market.nodeOf[block.agent]) - block.price);
    });
  return sum(family.flatMap(own));
}

/** A block and those whose gains may cover its loss. As bid, no buyer pays its bid, so that cannot save a seller. */
function saversOf({ market }: Problem, block: Block, accepted: readonly Block[]): Block[] {
  const sells = ({ powers }: Block): boolean => sum(powers) > 0;
  const family = familyOf(block, accepted);
  return sells(block) && pricingOf(market.rules, 'day-ahead', 'energy') === 'pay-as-bid'
    ? family.filter(sells)
    : family;
}

/** The accepted blocks that lose money although their children's gains are counted, the worst first. */
export function losing(problem: Problem, accepted: readonly Block[], steps: Priced): Block[] {
  const margins = accepted.map((block) => {
    const family = saversOf(problem, block, accepted);
    const margin = surplus(problem, family, steps) / sum(family.map(({ powers }) => Math.abs(sum(powers))));
    return { block, margin, rounding: family.some(({ share }) => share! < 1) ? PARTIAL_ROUNDING : ROUNDING };
  });
  return margins
    .filter(({ margin, rounding }) => !(margin >= -rounding))
    .sort((a, b) => a.margin - b.margin)
    .map(({ block }) => block);
}

/** The day with a trace more demand at an agent's node, which gives the highest of any range of balancing prices. */
function withHighestPrices(problem: Problem, agent: number, raised: (t: number) => boolean): readonly Step[] {
  const { iso, nodeOf, grid, rules } = problem.market;
  const trace = buy(1e-4 * (grid?.size ?? 1), rules.priceCap);
  const periods = problem.periods.map((period, t) =>
    raised(t) ? { ...period, curves: period.curves.with(iso, trace) } : period,
  );
  return schedule({ ...problem, periods, market: { ...problem.market, nodeOf: nodeOf.with(iso, nodeOf[agent]) } })
    .steps;
}

/** The step with its prices moved towards those of some others, each by its share of the way. */
function blended(step: Step, others: readonly (readonly [other: Step, share: number])[]): Step {
  const blend = (from: number, to: (other: Step) => number | undefined): number =>
    others.reduce((value, [other, share]) => value + share * ((to(other) ?? 0) - from), from);
  const unpriced = others.find(([other]) => other.shadowPrices)?.[0].shadowPrices?.map(() => 0);
  return {
    ...step,
    prices: step.prices.map((price, node) => blend(price, (other) => other.prices[node])),
    shadowPrices: (step.shadowPrices ?? unpriced)?.map((price, i) => blend(price, (other) => other.shadowPrices?.[i])),
  };
}

/** Prices in the intervals in which a family sells go towards the highest, by the least share that ends its loss. */
function raiseFor(problem: Problem, steps: readonly Step[], family: readonly Block[]): readonly Step[] {
  const sells = (t: number): boolean => sum(family.map(({ powers }) => powers[t])) > 0;
  if (!steps.some((_, t) => sells(t))) return steps;
  const highest = withHighestPrices(problem, family[0].agent, sells);
  const raised = steps.map((step, t) => (sells(t) ? highest[t] : step));
  const [low, high] = [steps, raised].map((some) => surplus(problem, family, some));
  if (!(low < 0 && high >= 0)) return steps;
  return steps.map((step, t) => (sells(t) ? blended(step, [[highest[t], -low / (high - low)]]) : step));
}

/** The lowest prices at which no family loses, if there are any. Each interval's rises by itself, so none may be tied to another. */
function raiseForAll(
  problem: Problem,
  steps: readonly Step[],
  accepted: readonly Block[],
): readonly Step[] | undefined {
  const { nodeOf } = problem.market;
  const sellers = new Map(accepted.filter(({ powers }) => sum(powers) > 0).map(({ agent }) => [nodeOf[agent], agent]));
  const highest = [...sellers.values()].map((agent) => withHighestPrices(problem, agent, () => true));
  const rise = (high: readonly Step[], t: number, node: number): number =>
    priceAt(high[t], node) - priceAt(steps[t], node) || 0;
  return withLiveProgram(problem.highs!, (program) => {
    const columns = steps.map((_, t) =>
      highest.map((high) =>
        program.column(sum([...sellers.keys()].map((node) => Math.abs(rise(high, t, node)))), 0, 1),
      ),
    );
    for (const shares of columns)
      program.row(
        0,
        1,
        shares.map((column): Term => [column, 1]),
      );
    for (const block of accepted) {
      const family = saversOf(problem, block, accepted);
      const lacking = -surplus(problem, family, steps);
      if (Number.isNaN(lacking)) return undefined;
      const gains = columns.flatMap((shares, t) => {
        const volume = sum(family.map((one) => volumeOf(problem, one, t)));
        return shares.map((column, i): Term => [column, volume * rise(highest[i], t, nodeOf[block.agent])]);
      });
      program.row(lacking, Infinity, gains);
    }
    const values = highest.length > 0 ? program.relax()?.values : undefined;
    const sharesIn = (t: number): [Step, number][] =>
      columns[t].flatMap((column, i): [Step, number][] =>
        values![column] > 0 ? [[highest[i][t], values![column]]] : [],
      );
    return values && steps.map((step, t) => blended(step, sharesIn(t)));
  });
}

/** The steps with prices raised, as far as they still balance the market, where that saves blocks from a loss. */
export function withSavingPrices(
  problem: Problem,
  accepted: readonly Block[],
  lowest: readonly Step[],
): readonly Step[] {
  let steps = lowest;
  const loses = (block: Block): boolean => losing(problem, accepted, steps).includes(block);
  for (const block of losing(problem, accepted, steps)) {
    if (loses(block)) steps = raiseFor(problem, steps, saversOf(problem, block, accepted));
    if (loses(block)) break;
  }
  if (!accepted.some(loses) || accepted.every(isPlain) || problem.resources.some(isCoupled)) return steps;
  return raiseForAll(problem, lowest, accepted) ?? steps;
}
