import { confine, cut, type Curve } from '../../market/curve.js';
import { withLiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { clamp, sum } from '../../math/statistics.js';
import { clearAuction } from '../auction.js';
import { createTether } from '../coupling.js';
import { Dispatch } from '../network/dispatch.js';
import { ONE_NODE } from '../network/grid.js';
import { published, type Cleared } from '../network/nodal.js';
import type { Session } from '../session.js';
import { clearEnergy } from '../trade.js';
import { commit } from './commit.js';
import { buildDay, scheduledUnit, type DayModel, type DayProblem } from './model.js';
import type { DayPlan, Planned } from './plan.js';
import { initialStanding, isAvailable, outputRange, rampsOf, topOf, type Standing } from './unit.js';

/** The optimum of a day's problem, in the market's terms. */
interface Optimum {
  /** By agent and then period. */
  readonly powers: number[][];
  readonly on: boolean[][];
  /** By interval. Undefined where output is spilled, which the day's program only approximates. */
  readonly prices: (Pick<Cleared, 'prices' | 'shadowPrices'> | undefined)[];
  /** By product and then interval. */
  readonly reserves: { price: number; powers: Float64Array }[][];
  readonly gap?: number;
}

function readOptimum(dispatch: Dispatch, model: DayModel, { market, count, periods, orders }: DayProblem): Optimum {
  const { solution, duals } = dispatch.clear();
  const { values } = solution;
  const total = (terms: readonly Term[]): number => sum(terms.map(([column, factor]) => factor * values[column]));
  return {
    powers: model.positions.map((own) => own.map(({ terms }) => total(terms))),
    on: model.positions.map((own, agent) => {
      const unit = scheduledUnit(orders, agent);
      return own.map(({ on }, t) =>
        on === undefined ? unit !== undefined && isAvailable(unit, periods[t].curves[agent]) : values[on] > 0.5,
      );
    }),
    prices: dispatch.intervals.slice(0, count).map((interval, t) => {
      if (model.spills[t].some((column) => values[column] < 0)) return undefined;
      const prices = published(dispatch, market.rules, interval.prices(duals));
      return { prices, shadowPrices: market.grid && interval.shadowPrices(duals) };
    }),
    reserves: model.reserves.map((product) =>
      product.map(({ row, awards }) => ({
        price: published(dispatch, market.rules, [duals[row]])[0],
        powers: Float64Array.from(awards, total),
      })),
    ),
  };
}

function optimize(session: Session, problem: DayProblem): Optimum {
  const { grid = ONE_NODE, rules } = problem.market;
  return withLiveProgram(session.highs!, (program) => {
    const dispatch = new Dispatch(program, grid, rules);
    const model = buildDay(dispatch, problem);
    const { commitment } = rules;
    // Tomorrow's choices bind nobody, apart from the first, which today's last ramp leads to.
    const choices = model.positions
      .filter((_, agent) => scheduledUnit(problem.orders, agent)?.switching)
      .map((own) => own.slice(0, problem.count + 1).map(({ on }) => on!));
    const gap = commitment && commit(dispatch, choices, commitment);
    return { ...readOptimum(dispatch, model, problem), gap };
  });
}

/** MW of reserve that an agent holds in one direction. */
function heldBy({ reserves }: DayProblem, optimum: Optimum, agent: number, t: number, direction: string): number {
  if (reserves.length === 0) return 0;
  return sum(
    reserves.map(({ product }, k) =>
      product.direction === direction ? Math.max(0, optimum.reserves[k][t].powers[agent]) : 0,
    ),
  );
}

/** The powers to which an agent can move in one interval and leave the rest of the optimum possible. */
function leeway(problem: DayProblem, optimum: Optimum, agent: number, t: number, before: Standing): [number, number] {
  const { periods, orders } = problem;
  const order = periods[t].curves[agent];
  const unit = scheduledUnit(orders, agent);
  const [power, next] = [optimum.powers[agent][t], optimum.powers[agent][t + 1]];
  if (orders[agent]?.coupling?.store) return [power, power];
  if (unit && !optimum.on[agent][t]) return [0, 0];
  let low =
    (unit && unit.minOutput >= 0 ? unit.minOutput : (order[1] ?? 0)) + heldBy(problem, optimum, agent, t, 'down');
  let high = topOf(order) - heldBy(problem, optimum, agent, t, 'up');
  if (unit?.ramp) {
    const [least, most] = outputRange(unit, order, before);
    [low, high] = [Math.max(low, least), Math.min(high, most)];
    const { up, down, stop } = rampsOf(unit);
    if (optimum.on[agent][t + 1]) [low, high] = [Math.max(low, next - up), Math.min(high, next + down)];
    else if (t + 1 < periods.length && isAvailable(unit, periods[t + 1].curves[agent])) high = Math.min(high, stop);
  }
  return [Math.min(low, power), Math.max(high, power)];
}

/** The day's prices take in ramps and reserve. Where they come to the interval's own, those are the more exact. */
function withPrices(cleared: Cleared, day: Optimum['prices'][number]): Cleared {
  if (!day || cleared.volume === 0) return cleared;
  const prices = day.prices.map((price, node) => (Number.isNaN(price) ? cleared.prices[node] : price));
  const same = prices.every((price, node) => !(Math.abs(price - cleared.prices[node]) > 1e-4));
  return same ? cleared : { ...cleared, ...day, prices };
}

/** Shares each product out again over the room that energy has left, so that equal offers share pro rata. */
function shareReserves(problem: DayProblem, optimum: Optimum, t: number, outputs: readonly number[]): Planned[] {
  const { reserves, periods, orders, market } = problem;
  return reserves.map(({ product: { direction }, book }, k) => {
    const award = optimum.reserves[k][t];
    const curves = book[t].map((curve, agent): Curve => {
      if (agent === market.iso || curve.length === 0) return curve;
      const unit = scheduledUnit(orders, agent);
      if (unit && !optimum.on[agent][t]) return [];
      const order = periods[t].curves[agent];
      const room = direction === 'up' ? topOf(order) - outputs[agent] : outputs[agent] - (unit?.minOutput ?? order[1]);
      const others = heldBy(problem, optimum, agent, t, direction) - award.powers[agent];
      // One that holds another product too may have no ramp to spare.
      return cut(curve, 0, others > 1e-9 ? award.powers[agent] : Math.max(room || 0, award.powers[agent]));
    });
    const { price, volume, powers } = clearAuction(curves);
    award.powers = powers;
    const { priceFloor, priceCap } = market.rules;
    return {
      prices: [Number.isNaN(award.price) ? clamp(price, priceFloor, priceCap) : award.price],
      volume,
      powers,
      curves,
    };
  });
}

/**
 * Clears a day as one problem: commitment, energy and reserve. The solver picks any of several equally good
 * dispatches, so each interval is then auctioned within the leeway that the optimum leaves, by the market's own rules.
 */
export function clearJointly(session: Session, problem: DayProblem): DayPlan {
  const { market, orders, periods, count, hours } = problem;
  const optimum = optimize(session, problem);
  const tethers = orders.map((sent) => sent?.coupling && createTether(sent.coupling, hours, market.rules));
  let standings = orders.map((sent): Standing => (sent?.unit ? initialStanding(sent.unit) : {}));
  const energy: Planned[] = [];
  const reserves: Planned[][] = [];
  const outputs: number[][] = [];
  for (let t = 0; t < count; t++) {
    const ranges = orders.map((_, agent) => leeway(problem, optimum, agent, t, standings[agent]));
    const curves = periods[t].curves.map((order, agent) => {
      const held = confine(order, ...ranges[agent], market.rules);
      return tethers[agent]?.hold(held) ?? held;
    });
    const cleared = clearEnergy(session, curves);
    tethers.forEach((tether, agent) => tether?.awarded(cleared.powers[agent]));
    energy.push({ ...withPrices(cleared, optimum.prices[t]), curves });
    outputs.push(
      ranges.map(([low], agent) => Math.max(cleared.powers[agent], scheduledUnit(orders, agent) ? low : -Infinity)),
    );
    standings = outputs[t].map((output, agent) => ({ on: optimum.on[agent][t], output }));
    reserves.push(shareReserves(problem, optimum, t, outputs[t]));
  }
  const units = [...orders.keys()].filter((agent) => scheduledUnit(orders, agent));
  return {
    energy,
    reserves: problem.reserves.map((_, k) => reserves.map((products) => products[k])),
    schedules: new Map(
      units.map((agent) => [
        agent,
        { on: optimum.on[agent].slice(0, count), outputs: outputs.map((all) => all[agent]) },
      ]),
    ),
    gap: optimum.gap,
  };
}
