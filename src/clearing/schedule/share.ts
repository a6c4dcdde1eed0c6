// A solver picks any of several equally good dispatches. So each interval is auctioned again, by the market's own
// rules for ties, within the leeway that the optimum leaves.
import { accepts, area, confine, leastAt, mostAt } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import { clamp, sum } from '../../math/statistics.js';
import { rangeOf, runs, SLACK, type Range } from '../physics/range.js';
import { rangeBefore, rangeBeside, roomBeforeStop } from '../physics/reserve.js';
import { hasRamps, isCoupled, isPlant, type Holding, type Period, type Resource } from '../physics/resource.js';
import { priceAt } from '../session.js';
import type { Optimum } from './optimum.js';
import { intervalsOf, shedIn, type Problem, type Step } from './problem.js';
import { buyReserve, clearStep, holdingsIn } from './step.js';

/** How often the day is auctioned with some resources free to leave the optimum's path, before all are held to it. */
const FREE_PASSES = 3;

/** Where a resource must be in the following period. */
export interface Target {
  readonly period: Period;
  readonly standing: Standing;
  readonly holdings: readonly Holding[];
}

export function targetIn(period: Period, { standings, holdings }: Step, r: number): Target {
  return { period, standing: standings[r], holdings: holdings?.[r] ?? [] };
}

/** The powers at which a resource can hold its reserve and then reach its target. There may be none. */
function corridor(
  resource: Resource,
  before: Standing,
  period: Period,
  holdings: readonly Holding[],
  target?: Target,
): Range {
  const [low, high] = rangeBeside(resource, before, period, holdings);
  if (!target || !isPlant(resource)) return [low, high];
  const [least, most] = rangeBefore(resource, target.standing, target.period, target.holdings);
  const beforeStop = target.standing.on ? Infinity : roomBeforeStop(resource, target.period, holdings);
  return [Math.max(low, least), Math.min(high, most, beforeStop)];
}

/** How far a resource can move from a planned power, and leave the rest of the plan possible. A store cannot. */
export function leeway(
  resource: Resource,
  before: Standing,
  period: Period,
  planned: number,
  holdings: readonly Holding[],
  target?: Target,
): Range {
  const power = clamp(planned, ...rangeOf(resource, before, period));
  if (!isPlant(resource) && isCoupled(resource)) return [power, power];
  const [low, high] = corridor(resource, before, period, holdings, target);
  return [Math.min(low, power), Math.max(high, power)];
}

/** Stores and plants with ramps that the optimum's prices alone explain, and that tie with another order at some time. */
function tiedResources(problem: Problem, { powers, prices, awards, on }: Optimum): Set<number> {
  const { resources, market } = problem;
  const tied = new Set<number>();
  const unexplained = new Set<number>();
  intervalsOf(problem.periods).forEach((period, t) => {
    if (!prices[t]) return resources.forEach((_, r) => unexplained.add(r));
    const marginal = period.curves.map((curve, agent) => {
      const price = priceAt(prices[t]!, market.nodeOf[agent]);
      return mostAt(curve, price + 1e-9) - leastAt(curve, price - 1e-9) > SLACK ? price : NaN;
    });
    resources.forEach((resource, r) => {
      const { agent } = resource;
      if (!(isPlant(resource) ? hasRamps(resource) : isCoupled(resource)) || !on[t][r]) return;
      // Another path for its charge would leave a store's reserve without backing.
      if (!isPlant(resource) && (period.holdings?.[r].length || awards[t].some((all) => all[agent] > 0)))
        unexplained.add(r);
      const range = isPlant(resource) && rangeBeside(resource, {}, period, holdingsIn(problem, awards[t], agent));
      const order = range ? confine(period.curves[agent], ...range, market.rules) : period.curves[agent];
      if (!accepts(order, priceAt(prices[t]!, market.nodeOf[agent]), powers[t][agent])) unexplained.add(r);
      if (marginal.some((price, other) => other !== agent && price === marginal[agent])) tied.add(r);
    });
  });
  return new Set([...tied].filter((r) => !unexplained.has(r)));
}

function spills({ resources }: Problem, { standings, powers }: Step): boolean {
  return resources.some(({ agent }, r) => standings[r].output! > powers[agent] + SLACK);
}

/** Whether an auction came to as much welfare as the optimum has in its period, with no spill and no more shedding. */
function isAsGood(problem: Problem, { curves }: Period, step: Step, best: Float64Array): boolean {
  const cost = (powers: Float64Array): number => sum(curves.map((curve, agent) => area(curve, 0, powers[agent])));
  return (
    cost(step.powers) <= cost(best) + 1e-3 &&
    shedIn(problem, [step]) <= shedIn(problem, [{ ...step, powers: best }]) + SLACK &&
    !spills(problem, step)
  );
}

/** The program's prices take in ramps and reserve. Where they come to the auction's own, those are the more exact. */
function withPrices(problem: Problem, step: Step, optimum: Optimum, t: number): Step {
  const exact = (own: number, program: number): number =>
    Math.abs(own - program) <= 1e-9 || Number.isNaN(program) ? own : program;
  const reserves = step.reserves?.map((one, k) => ({
    ...one,
    prices: [exact(one.prices[0], optimum.reservePrices[t][k])],
  }));
  const found = optimum.prices[t];
  const prices = found?.prices.map((price, node) => (Number.isNaN(price) ? priceAt(step, node) : price));
  const differs =
    step.volume > 0 &&
    !spills(problem, step) &&
    prices?.some((price, node) => Math.abs(price - priceAt(step, node)) > 1e-4);
  return { ...step, ...(differs && { ...found, prices }), reserves, coupled: true };
}

/** Auctions each interval in turn. Where that fails, it gives the `free` resources that strayed too far. */
function auctionInTurn(
  problem: Problem,
  optimum: Optimum,
  free: ReadonlySet<number>,
  earlier: Step[],
): Step[] | Set<number> {
  const { resources, next } = problem;
  const periods = intervalsOf(problem.periods);
  const steps: Step[] = [];
  let before = problem.from;
  for (const [t, period] of periods.entries()) {
    const [strayed, stuck] = [new Set<number>(), new Set<number>()];
    const ranges = resources.map((resource, r) => {
      const { agent } = resource;
      const wanted = (ahead: number): boolean =>
        optimum.on[t + ahead]?.[r] ?? Boolean(next?.step.standings[r].on && t + ahead === periods.length);
      if (!runs(resource, before[r], period, wanted)) return undefined;
      const planned = optimum.powers[t][agent];
      const awarded = holdingsIn(problem, optimum.awards[t], agent);
      const target: Target | undefined = periods[t + 1]
        ? {
            period: periods[t + 1],
            standing: { on: optimum.on[t + 1][r], output: optimum.powers[t + 1][agent] },
            holdings: holdingsIn(problem, optimum.awards[t + 1], agent),
          }
        : next && targetIn(next.period, next.step, r);
      if (!free.has(r)) return leeway(resource, before[r], period, planned, period.offers ? awarded : [], target);
      const bound = t + 1 === periods.length || !target!.standing.on;
      const [low, high] = corridor(resource, before[r], period, awarded, bound ? target : undefined);
      if (low > high + SLACK || !optimum.on[t][r]) stuck.add(r);
      if (planned < low - SLACK || planned > high + SLACK) strayed.add(r);
      return [low, Math.max(low, high)] as const;
    });
    if (stuck.size > 0) return stuck;
    const step = (earlier[t] = clearStep(problem, period, before, ranges, earlier[t]));
    if (strayed.size > 0 && !isAsGood(problem, period, step, optimum.powers[t])) return strayed;
    const stop = (r: number): Period | undefined => (optimum.on[t + 1]?.[r] ? undefined : periods[t + 1]);
    steps.push(withPrices(problem, buyReserve(problem, period, before, step, optimum.awards[t], stop), optimum, t));
    before = step.standings;
  }
  return steps;
}

/** An optimum as the market's own auctions give it: equal offers share pro rata wherever their ramps allow. */
export function shareOut(problem: Problem, optimum: Optimum): Step[] {
  const free = tiedResources(problem, optimum);
  const earlier: Step[] = [];
  for (let pass = 1; ; pass++) {
    const result = auctionInTurn(problem, optimum, free, earlier);
    if (Array.isArray(result)) return result;
    for (const r of pass < FREE_PASSES ? result : free) free.delete(r);
  }
}
