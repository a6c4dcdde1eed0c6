// A problem as a linear program, whose costs are per hour.
import { area, cut, MUST_RUN_MARGIN, offeredUpTo, sell, topOf, type Curve } from '../../market/curve.js';
import type { Term } from '../../math/solver.js';
import { lineOf } from '../blocks/family.js';
import { addBlocks, type BlockColumns } from '../blocks/rows.js';
import type { Dispatch } from '../network/dispatch.js';
import { piecesOf } from '../network/pieces.js';
import { availableIn, isAvailable, isWorthStarting, minimumIn } from '../physics/range.js';
import { rangeBefore } from '../physics/reserve.js';
import {
  hasMinimum,
  hasRamps,
  isLoad,
  isPlant,
  isStore,
  isSwitched,
  type Period,
  type Plant,
  type Reserve,
} from '../physics/resource.js';
import { addBacking, addLayers, addStandby } from '../physics/reserve-rows.js';
import * as rows from '../physics/rows.js';
import type { PlantPosition, Position, Transition } from '../physics/rows.js';
import { addColderStarts, addStopLimit } from '../physics/starts.js';
import { addStandIns } from '../reserve/stand-ins.js';
import { intervalsOf, type Problem } from './problem.js';

/** What the ISO's plans pay to serve a MWh of load. The first period's counts for a little more, as it is certain. */
const FIRM_VALUE = 1e7;
const PRESENT = 1.01;

/** Where a problem is in its program. */
export interface Model {
  /** By agent and then period. */
  readonly positions: readonly (readonly Position[])[];
  /** By period and then product: the row that balances it. */
  readonly reserveRows: readonly (readonly number[])[];
  /** By period: the columns of output that nobody takes. */
  readonly spills: readonly (readonly number[])[];
  readonly blocks: readonly BlockColumns[];
  /** The rows that keep the step after the last period within reach. */
  readonly handover: readonly number[];
}

/** With `on`, each piece is also tied to that column: one row for their sum would leave the relaxation far from whole. */
function addCurve(dispatch: Dispatch, curve: Curve, weight: number, on?: number): Term[] {
  const { program } = dispatch;
  return piecesOf(curve).flatMap((piece) => {
    const terms = dispatch.addPiece(piece, weight).map((column): Term => [column, 1]);
    if (on !== undefined && !rows.isFixed(program, on)) program.deferRow(-Infinity, 0, [...terms, [on, -piece.size]]);
    return terms;
  });
}

function addLoad(
  dispatch: Dispatch,
  { market: { rules } }: Problem,
  curve: Curve,
  weight: number,
  present: boolean,
): Term[] {
  const value = Math.max(FIRM_VALUE, 100 * (rules.priceCap - rules.priceFloor)) * (present ? PRESENT : 1);
  return piecesOf(curve).flatMap((piece) => {
    // An LSE's order at the cap may be a sale, of the wind that its own load would have taken.
    const firm = piece.fromPrice >= rules.priceCap;
    const valued = firm ? { ...piece, fromPrice: value, toPrice: value } : piece;
    return dispatch.addPiece(valued, weight).map((column): Term => [column, 1]);
  });
}

/** Reserve on offer costs its price. Reserve that is held already costs its worth to give up. */
function addReserve(
  dispatch: Dispatch,
  problem: Problem,
  period: Period,
  agent: number,
  r?: number,
  on?: number,
): Position['reserve'] {
  if (period.offers) {
    return problem.products.flatMap((product, k) =>
      period.offers![k][agent].length > 0
        ? { product, terms: addCurve(dispatch, period.offers![k][agent], 1, on) }
        : [],
    );
  }
  const holdings = (r === undefined ? undefined : period.holdings?.[r]) ?? [];
  return holdings.map(({ product, power, worth }) => ({
    product,
    terms: [[dispatch.program.column(-worth, 0, power), 1]],
  }));
}

/** The same for what a plant holds while it is off. */
function addNonSpinning(
  dispatch: Dispatch,
  { products }: Problem,
  { offers, holdings }: Period,
  agent: number,
  r: number,
  most: (product: Reserve) => number,
): Position['reserve'] {
  return products.flatMap((product, k) => {
    const held = holdings?.[r].find((one) => one.product === product);
    const offer = offers?.[k][agent] ?? (held ? sell(held.power, -held.worth) : []);
    const terms = product.nonSpinning ? addCurve(dispatch, cut(offer, 0, most(product)), 1) : [];
    return terms.length > 0 ? { product, terms } : [];
  });
}

/** A block's price covers its plant's no-load cost and one hot start, so the program must not count those again. */
function waiveFixedCosts(
  { program }: Dispatch,
  plant: Plant,
  steps: readonly Transition[],
  { block: { powers, parent }, taken }: BlockColumns,
): void {
  const { startCost, noLoadCost } = plant.limits.switching!;
  const alone = powers.filter((power, t) => power > 0 && !lineOf(parent).some((above) => above.powers[t] > 0));
  program.setCost(taken, program.costs[taken] - noLoadCost * alone.length);
  // Its parent's price covers the start.
  if (parent) return;
  const waived = program.column(-startCost / steps[0].period.hours, 0, 1);
  const starts = steps.slice(0, powers.findIndex((power) => power > 0) + 1).map(({ starts }): Term => [starts, 1]);
  for (const most of [[[taken, 1] as Term], starts]) program.row(0, Infinity, [...most, [waived, -1]]);
}

function addPlant(
  dispatch: Dispatch,
  problem: Problem,
  plant: Plant,
  r: number,
  blockTerms?: readonly Term[][],
): Transition[] {
  const { program } = dispatch;
  const { agent, limits } = plant;
  const { periods, from, market } = problem;
  const least = rows.leastOutputs(plant, from[r], periods);
  const dispatched = intervalsOf(periods).length;
  const choices = periods.map((period, t) =>
    !isAvailable(plant, period)
      ? 'off'
      : !limits.switching
        ? 'on'
        : t >= dispatched
          ? 'free'
          : (problem.choice?.(r, t) ?? 'free'),
  );
  const positions = periods.map((period, t): PlantPosition => {
    if (choices[t] === 'off') return { period, terms: [], on: program.column(0, 0, 0), reserve: [] };
    const order = offeredUpTo(period.curves[agent], least[t], market.rules);
    // The minimum output comes with being on, unless a block may supply it.
    const base = blockTerms ? 0 : Math.max(0, minimumIn(period, plant));
    const cost = period.length * (area(order, 0, base) + (limits.switching?.noLoadCost ?? 0));
    const on = program.column(cost, choices[t] === 'on' ? 1 : 0, 1, choices[t] !== 'on');
    const above = addCurve(dispatch, base > 0 ? cut(order, base, Infinity) : order, period.length, on);
    const terms: Term[] = [[on, base], ...above, ...(blockTerms?.[t] ?? [])];
    if (blockTerms) program.row(0, Infinity, rows.merged([...terms, [on, -minimumIn(period, plant)]]));
    return { period, terms, on, reserve: addReserve(dispatch, problem, period, agent, r, on) };
  });
  const steps = rows.addTransitions(program, plant, from[r], positions);
  addStopLimit(program, plant, from[r], steps);
  if (!steps.every(({ on }) => rows.isFixed(program, on))) addColderStarts(program, plant, from[r], steps);
  steps.forEach((step, t) => {
    const { period, on, was, starts } = step;
    if (choices[t] === 'off') for (const [block] of blockTerms?.[t] ?? []) program.setBounds(block, 0, 0);
    else rows.addRoom(program, plant, step);
    const barred = choices[t] === 'stay' || (choices[t] === 'free' && !isWorthStarting(plant, period, market.rules));
    if (barred) program.setBounds(was === on ? on : starts, 0, 0);
  });
  if (!limits.switching || !problem.products.some(({ nonSpinning }) => nonSpinning)) return steps;
  return addStandby(program, plant, from[r], steps, market.rules, (period, most) =>
    addNonSpinning(dispatch, problem, period, agent, r, most),
  );
}

function addAgent(
  dispatch: Dispatch,
  problem: Problem,
  agent: number,
  r: number | undefined,
  blocks: readonly BlockColumns[],
): readonly Position[] {
  const { periods, resources, from } = problem;
  const resource = r === undefined ? undefined : resources[r];
  const own = blocks.filter(({ block }) => block.agent === agent);
  const blockTerms =
    own.length === 0
      ? undefined
      : periods.map((_, t) =>
          own.flatMap(({ share, block: { powers } }): Term[] => (powers[t] ? [[share, powers[t]]] : [])),
        );
  if (resource && isPlant(resource) && !resource.financial) {
    if (hasRamps(resource) || isSwitched(resource) || hasMinimum(resource)) {
      const steps = addPlant(dispatch, problem, resource, r!, blockTerms);
      for (const block of resource.limits.switching ? own : []) waiveFixedCosts(dispatch, resource, steps, block);
      return steps;
    }
  }
  const firm = problem.firm && problem.loads.includes(agent);
  const positions = periods.map((period, t): Position => {
    const addOrder = (order: Curve): Term[] =>
      firm ? addLoad(dispatch, problem, order, period.length, t === 0) : addCurve(dispatch, order, period.length);
    const { terms, reserve } =
      resource && isLoad(resource)
        ? addLayers(dispatch.program, resource, period, addReserve(dispatch, problem, period, agent, r), addOrder)
        : { terms: addOrder(period.curves[agent]), reserve: addReserve(dispatch, problem, period, agent, r) };
    return { period, terms: [...terms, ...(blockTerms?.[t] ?? [])], reserve };
  });
  if (resource && isPlant(resource))
    for (const position of positions) rows.addRoom(dispatch.program, resource, position);
  if (!resource || !isStore(resource) || resource.financial) return positions;
  const charged = rows.addCharge(dispatch.program, resource.limits, from[r!], positions);
  if (resource.limits.reserve) addBacking(dispatch.program, resource, charged);
  return charged;
}

/** Per MWh of output that nobody takes. It outweighs downward reserve, or plants would spill to make room for that. */
function spillPrice({ market, products }: Problem, { offers, holdings }: Period): number {
  const bids = products.map(({ direction }, k) => (direction === 'down' ? (offers?.[k][market.iso].at(-2) ?? 0) : 0));
  const held = holdings?.flat().map(({ product, worth }) => (product.direction === 'down' ? worth : 0)) ?? [];
  return market.rules.priceFloor - MUST_RUN_MARGIN - Math.max(0, ...bids, ...held);
}

/** Balances one period's energy, and gives its columns of spill. */
function addBalance(dispatch: Dispatch, problem: Problem, positions: Model['positions'], t: number): number[] {
  const { market, periods } = problem;
  const period = periods[t];
  const interval = dispatch.addInterval(period.length, period.length === 1);
  const forced = new Map<number, number>();
  positions.forEach((own, agent) => {
    const node = market.nodeOf[agent];
    for (const [column, factor] of own[t].terms) interval.inject(node, column, factor);
    if (own[t].on !== undefined) forced.set(node, (forced.get(node) ?? 0) + topOf(period.physical[agent]));
  });
  const price = period.length * spillPrice(problem, period);
  const columns = [...forced].map(([node, most]) => {
    const column = dispatch.program.column(price, -most, 0);
    interval.inject(node, column);
    return column;
  });
  interval.balance();
  return columns;
}

function addHandover({ program }: Dispatch, { next, resources }: Problem, positions: Model['positions']): number[] {
  if (!next) return [];
  return resources.flatMap((plant, r) => {
    const { terms, on, period } = positions[plant.agent].at(-1)!;
    if (!isPlant(plant) || !hasRamps(plant) || program.upper[on!] === 0) return [];
    const [low, high] = rangeBefore(plant, next.step.standings[r], next.period, next.step.holdings?.[r] ?? []);
    return low > plant.limits.minOutput || high < availableIn(period, plant) ? program.row(low, high, terms) : [];
  });
}

export function buildProgram(dispatch: Dispatch, problem: Problem): Model {
  const { program } = dispatch;
  const { market, periods, resources, products } = problem;
  const blocks = addBlocks(program, problem.blocks ?? [], problem.ruledOut ?? []);
  const places = new Map(resources.map(({ agent }, r) => [agent, r]));
  const positions = market.ids.map((_, agent) => addAgent(dispatch, problem, agent, places.get(agent), blocks));
  const spills = periods.map((_, t) => addBalance(dispatch, problem, positions, t));
  const reserveRows = periods.map(({ offers }, t) =>
    (offers ? addStandIns(dispatch, products) : []).map((standIns, k) => {
      const product = products[k];
      const awards = positions.flatMap((own) => own[t].reserve.find((held) => held.product === product)?.terms ?? []);
      return program.row(0, 0, [...awards, ...standIns, [dispatch.addNudge(1), 1]]);
    }),
  );
  return { positions, spills, reserveRows, blocks, handover: addHandover(dispatch, problem, positions) };
}
