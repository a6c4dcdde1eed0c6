import { area, cut, MUST_RUN_MARGIN, type Curve } from '../../market/curve.js';
import type { Coupling, UnitTerms } from '../../market/messages.js';
import type { Term } from '../../math/solver.js';
import type { Dispatch } from '../network/dispatch.js';
import { piecesOf } from '../network/pieces.js';
import type { Market } from '../session.js';
import type { Period } from './periods.js';
import type { DayOrders, ReserveBook } from './plan.js';
import { addUnitRows, merged, scaled, type Position } from './unit-rows.js';
import { isAvailable, topOf } from './unit.js';

/** All that a day's clearing as one problem is given. */
export interface DayProblem {
  readonly market: Market;
  /** The length of an interval. */
  readonly hours: number;
  /** Today's intervals are the first periods. */
  readonly count: number;
  readonly periods: readonly Period[];
  readonly orders: DayOrders;
  readonly reserves: readonly ReserveBook[];
}

/** Where a day's problem is in its program, whose costs are per hour. */
export interface DayModel {
  /** By agent and then period. */
  readonly positions: readonly (readonly Position[])[];
  /** By product and then interval: the balance row, and each agent's award. */
  readonly reserves: readonly (readonly { readonly row: number; readonly awards: readonly (readonly Term[])[] }[])[];
  /** By period: the columns of output that nobody takes. */
  readonly spills: readonly (readonly number[])[];
}

/** The terms by which an agent is scheduled. Financial orders say nothing of how its plant will run. */
export function scheduledUnit(orders: DayOrders, agent: number): UnitTerms | undefined {
  return orders[agent]?.financial ? undefined : orders[agent]?.unit;
}

/** The most MW that a unit can deliver within some minutes. */
export function reach(unit: UnitTerms | undefined, direction: 'up' | 'down', minutes: number, hours: number): number {
  return ((unit?.ramp?.[direction] ?? Infinity) * minutes) / 60 / hours;
}

function addCurve(dispatch: Dispatch, curve: Curve, weight: number, on?: number): Term[] {
  return piecesOf(curve).flatMap((piece) => {
    const terms = dispatch.addPiece(piece, weight).map((column): Term => [column, 1]);
    // A row for each piece, not one for their sum, keeps the relaxation close to whole numbers.
    if (on !== undefined) dispatch.program.deferRow(-Infinity, 0, [...terms, [on, -piece.size]]);
    return terms;
  });
}

function addUnit(dispatch: Dispatch, unit: UnitTerms, order: Curve, weight: number): Required<Position> {
  const { program } = dispatch;
  const { switching } = unit;
  if (!isAvailable(unit, order)) return { terms: [], on: program.column(0, 0, 0) };
  const base = Math.max(0, unit.minOutput);
  const cost = weight * (area(order, 0, base) + (switching?.noLoadCost ?? 0));
  const on = program.column(cost, switching ? 0 : 1, 1, switching !== undefined);
  const above = addCurve(dispatch, base > 0 ? cut(order, base, Infinity) : order, weight, switching && on);
  return { terms: [[on, base], ...above], on };
}

function addStore(
  { program }: Dispatch,
  store: NonNullable<Coupling['store']>,
  hours: number,
  positions: readonly Position[],
): void {
  let level = program.column(0, store.initial, store.initial);
  for (const { terms } of positions) {
    const next = program.column(0, Math.min(store.min, store.initial), Math.max(store.max, store.initial));
    const taken = terms.map(([column]): Term => {
      const buys = program.lower[column] < 0;
      return [column, hours * (buys ? store.chargeEfficiency : 1 / store.dischargeEfficiency)];
    });
    program.row(0, 0, [...taken, [next, 1], [level, -1]]);
    level = next;
  }
}

function addAgent(dispatch: Dispatch, problem: DayProblem, agent: number): Position[] {
  const { periods, orders, hours, count } = problem;
  const unit = scheduledUnit(orders, agent);
  if (unit && (unit.switching || unit.ramp || unit.minOutput > 0)) {
    const positions = periods.map(({ curves, length }) => addUnit(dispatch, unit, curves[agent], length));
    if (unit.switching || unit.ramp) addUnitRows(dispatch.program, unit, periods, positions, { agent, hours });
    return positions;
  }
  const store = orders[agent]?.coupling?.store;
  const positions = periods.map(({ curves, length }, t) => ({
    // Tomorrow's orders would be today's again, made for another charge, so the look-ahead leaves a store idle.
    terms: store && t >= count ? [] : addCurve(dispatch, curves[agent], length),
  }));
  if (store) addStore(dispatch, store, hours, positions.slice(0, count));
  return positions;
}

/** Reserve must fit between an agent's power and the end of its order, and its quick products share one ramp. */
function addRoom(
  { program }: Dispatch,
  { periods, orders, reserves, hours }: DayProblem,
  [agent, t]: readonly [agent: number, interval: number],
  { terms, on }: Position,
  awards: readonly (readonly Term[])[],
): void {
  const unit = scheduledUnit(orders, agent);
  const order = periods[t].curves[agent];
  for (const direction of ['up', 'down'] as const) {
    const held = reserves.flatMap(({ product }, k) =>
      product.direction === direction && awards[k].length > 0 ? [{ minutes: product.minutes, terms: awards[k] }] : [],
    );
    if (held.length === 0 && (direction === 'down' || !unit?.switching)) continue;
    const sign = direction === 'up' ? 1 : -1;
    const end = sign * (direction === 'up' ? topOf(order) : on === undefined ? (order[1] ?? 0) : unit!.minOutput);
    const used = [...held.flatMap((one) => one.terms), ...scaled(terms, sign)];
    if (on === undefined) program.row(-Infinity, end, used);
    else program.row(-Infinity, 0, merged([...used, [on, -end]]));
    for (const { minutes = Infinity } of held) {
      const quicker = held.filter((one) => (one.minutes ?? Infinity) <= minutes).map((one) => one.terms);
      const most = reach(unit, direction, minutes, hours);
      if (quicker.length > 1 && most < Infinity) program.row(-Infinity, most, quicker.flat());
    }
  }
}

function addReserves(dispatch: Dispatch, problem: DayProblem, positions: DayModel['positions']): DayModel['reserves'] {
  const { market, orders } = problem;
  const reserves = problem.reserves.map(({ book }) =>
    book.map((curves, t) => {
      const awards = curves.map((curve, agent) =>
        addCurve(dispatch, curve, 1, scheduledUnit(orders, agent)?.switching && positions[agent][t].on),
      );
      return { awards, row: dispatch.program.row(0, 0, [...awards.flat(), [dispatch.addNudge(1), 1]]) };
    }),
  );
  positions.forEach((own, agent) => {
    for (let t = 0; t < own.length && agent !== market.iso; t++) {
      const awards = reserves.map((product) => product[t]?.awards[agent] ?? []);
      addRoom(dispatch, problem, [agent, t], own[t], awards);
    }
  });
  return reserves;
}

/** Per MWh of output that nobody takes. It outweighs downward reserve, or plants would spill to make room for that. */
function spillPrice({ market, reserves }: DayProblem, t: number): number {
  const worths = reserves.map(({ product, book }) =>
    product.direction === 'down' ? (book[t]?.[market.iso].at(-2) ?? 0) : 0,
  );
  return market.rules.priceFloor - MUST_RUN_MARGIN - Math.max(0, ...worths);
}

export function buildDay(dispatch: Dispatch, problem: DayProblem): DayModel {
  const { market, periods, orders, count } = problem;
  const positions = orders.map((_, agent) => addAgent(dispatch, problem, agent));
  const spills = periods.map(({ length, curves }, t) => {
    const interval = dispatch.addInterval(length, t < count);
    const forced = new Map<number, number>();
    positions.forEach((own, agent) => {
      const node = market.nodeOf[agent];
      for (const [column, factor] of own[t].terms) interval.inject(node, column, factor);
      if (own[t].on !== undefined) forced.set(node, (forced.get(node) ?? 0) + topOf(curves[agent]));
    });
    const columns = [...forced].map(([node, most]) => {
      const column = dispatch.program.column(length * spillPrice(problem, t), -most, 0);
      interval.inject(node, column);
      return column;
    });
    interval.balance();
    return columns;
  });
  return { positions, spills, reserves: addReserves(dispatch, problem, positions) };
}
