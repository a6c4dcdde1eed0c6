// The solver spends most of its time on plants that never run. They are held off until the prices show that they could
// gain. What those that stay off could gain at the relaxation's prices bounds what it would save with them.
import { area, mapPrices, topOf } from '../../../market/curve.js';
import { startCostAfter } from '../../../market/limits.js';
import type { LiveProgram } from '../../../math/live-program.js';
import type { Term } from '../../../math/solver.js';
import { sum } from '../../../math/statistics.js';
import { clearOneNode } from '../../network/nodal.js';
import { runs } from '../../physics/range.js';
import { isSwitched } from '../../physics/resource.js';
import { termsOf } from '../../physics/rows.js';
import type { Problem } from '../problem.js';
import { draftFor } from './draft.js';
import { changingColumns, unitsOf, type Posed, type Unit } from './plants.js';

/** A plant is in from the beginning if prices this share above the first guess would pay for its running. */
const MARGIN = 0.1;

/** The share of all plants that may come back at once. In a shortage all of them would gain, and few are needed. */
const BATCH = 0.05;

/** In the objective's units, by period: the price of energy at a plant's node, and those of the reserve products. */
interface Prices {
  energy(t: number, node: number): number;
  reserve(t: number, product: number): number;
}

/** By period: the price of an auction on one node, in which no plant asks less than its mean cost at full output. */
export function firstGuess({ periods, resources, market: { rules } }: Problem): number[] {
  return periods.map(({ curves: orders }) => {
    const curves = orders.slice();
    for (const plant of resources) {
      const [order, top] = [orders[plant.agent], topOf(orders[plant.agent])];
      if (!isSwitched(plant) || top <= 0) continue;
      const mean = (area(order, 0, top) + plant.limits.switching.noLoadCost) / top;
      curves[plant.agent] = mapPrices(order, (price) => Math.min(rules.priceCap, Math.max(price, mean)));
    }
    return clearOneNode(curves, rules).prices[0] || 0;
  });
}

/** By period: the most that it could earn by being on, if it had no ramps and its reserve took no room. */
function margins({ problem, dispatch }: Posed, unit: Unit, prices: Prices, most: (column: number) => number): number[] {
  const { costs } = dispatch.program;
  const surplus = (terms: readonly Term[], price: number): number =>
    terms.reduce((total, [column]) => total + Math.max(0, price - costs[column]) * most(column), 0);
  return unit.steps.map(({ terms, on, reserve }, t) => {
    if (terms.length === 0) return -Infinity;
    const price = prices.energy(t, problem.market.nodeOf[unit.plant.agent]);
    let margin = price * terms[0][1] - costs[on] + surplus(terms.slice(1), price);
    for (const held of reserve)
      margin += surplus(held.terms, prices.reserve(t, problem.products.indexOf(held.product)));
    return margin;
  });
}

/** The most that any runs could earn after their starts, if they had no minimum times. */
function bestGain({ switching, from, steps }: Unit, byPeriod: readonly number[]): number {
  const { hours } = steps[0].period;
  const first = from.on === false ? startCostAfter(switching, from.intervals) : 0;
  let [on, stopped] = [-Infinity, -Infinity];
  byPeriod.forEach((margin, t) => {
    const start = t === 0 || from.on === false ? first : switching.startCost;
    [on, stopped] = [
      margin + Math.max(on, stopped - switching.startCost / hours, -start / hours),
      Math.max(stopped, on),
    ];
  });
  return Math.max(on, stopped);
}

function canStayOff({ lower }: LiveProgram, { plant, from, steps }: Unit): boolean {
  return (
    steps.every(({ on, starts }) => lower[on] === 0 && lower[starts] === 0) &&
    !runs(plant, from, steps[0].period, () => false)
  );
}

export interface Idle {
  /** The most that the plants which are held off could save in the solution that was last checked. */
  forgone(): number;
  bringAllBack(): void;
}

/** Holds off the plants that are unlikely to run, and brings some back whenever they could save more than is `tolerated`. */
export function holdOffIdlePlants(posed: Posed, tolerated: (values: Float64Array) => number): Idle | undefined {
  const { dispatch, problem, model } = posed;
  const { program, intervals } = dispatch;
  // Then a plant can be of use in ways that its margins do not show.
  if (problem.next || problem.products.some(({ nonSpinning }) => nonSpinning)) return undefined;
  const [units, changing] = [unitsOf(posed), changingColumns(posed)];
  const columnsOf = ({ steps }: Unit): number[] =>
    steps
      .flatMap(({ on, starts, terms, reserve }) => [
        on,
        starts,
        ...[...terms.slice(1), ...termsOf(reserve)].map(([column]) => column),
      ])
      .filter((column) => !changing.has(column));
  const uppers = program.upper.slice();
  const most = (column: number): number => (changing.has(column) ? program.upper[column] : uppers[column]);

  const guess = firstGuess(problem).map((price, t) => (price + MARGIN * Math.abs(price)) * intervals[t].weight);
  const likely: Prices = { energy: (t) => guess[t], reserve: () => 0 };
  const withBlocks = new Set(model.blocks.map(({ block }) => block.agent));
  const idle = new Set(
    units.filter(
      (unit) =>
        !withBlocks.has(unit.plant.agent) &&
        !draftFor(posed, unit).includes('1') &&
        canStayOff(program, unit) &&
        margins(posed, unit, likely, most).every((margin) => margin <= 0),
    ),
  );
  for (const unit of idle) for (const column of columnsOf(unit)) program.setBounds(column, 0, 0);
  function bringBack(unit: Unit): void {
    idle.delete(unit);
    for (const column of columnsOf(unit)) program.setBounds(column, 0, uppers[column]);
  }

  let forgone = 0;
  program.addCheck((values, duals) => {
    forgone = 0;
    if (!duals || idle.size === 0) return false;
    const energy = intervals.map((interval) => interval.prices(duals));
    const prices: Prices = {
      energy: (t, node) => energy[t][node] * intervals[t].weight,
      reserve: (t, product) => duals[model.reserveRows[t][product]] ?? 0,
    };
    const gaining = [...idle].flatMap((unit) => {
      const gain = bestGain(unit, margins(posed, unit, prices, most));
      const size = Math.max(1, ...unit.steps.map(({ period }) => topOf(period.physical[unit.plant.agent])));
      return gain > 1e-6 ? { unit, gain, merit: gain / size } : [];
    });
    forgone = sum(gaining.map(({ gain }) => gain));
    if (forgone === 0 || forgone <= tolerated(values)) return false;
    const best = gaining.sort((a, b) => b.merit - a.merit).slice(0, Math.ceil(BATCH * units.length));
    for (const { unit } of best) bringBack(unit);
    return true;
  });
  return { forgone: () => forgone, bringAllBack: () => idle.forEach(bringBack) };
}
