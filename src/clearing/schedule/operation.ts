import { area, leastAt, mostAt, type Curve } from '../../market/curve.js';
import type { Call } from '../../market/messages.js';
import type { Cleared } from '../network/nodal.js';
import { priceAt, type Outcome, type Session } from '../session.js';
import { clearEnergy, conclude } from '../trade.js';
import type { DayBook, DayPlan, Planned, ReserveBook } from './plan.js';
import type { Holding, RunningUnit } from './running-unit.js';

/** Real time gives up on further starts after this many that would not pay. */
const FAILED_STARTS = 3;

/** A day that cleared as one problem, and whose units the ISO now runs. */
export interface JointDay {
  readonly plan: DayPlan;
  /** The day-ahead energy orders, at the prices asked. */
  readonly offers: DayBook;
  readonly reserves: readonly (ReserveBook & { readonly outcomes: readonly Outcome[] })[];
  readonly units: readonly RunningUnit[];
}

function holdingsOf({ market }: Session, { reserves }: JointDay, call: Call, agent: number): Holding[] {
  return reserves.flatMap(({ product: { name, direction }, outcomes, book }) => {
    const power = outcomes[call.interval].powers[agent] * (name === 'reserve' ? 1 - call.reserveCalled : 1);
    return power > 0 ? [{ direction, power, worth: Math.max(0, book[call.interval][market.iso].at(-2) ?? 0) }] : [];
  });
}

/** The day-ahead result stands while every unit is on schedule, and every changed order would still have its award. */
function planStands(session: Session, day: JointDay, call: Call, held: readonly Curve[]): boolean {
  const { interval } = call;
  const book = session.book[interval];
  const planned = day.plan.energy[interval];
  if (call.reserveCalled > 0 || !day.units.every((unit) => unit.isOnSchedule(book[unit.agent]))) return false;
  return book.every((order, agent) => {
    if (order === day.offers[interval][agent]) return true;
    const [price, power] = [priceAt(planned, session.market.nodeOf[agent]), planned.powers[agent]];
    return !Number.isNaN(price) && leastAt(held[agent], price) <= power && power <= mostAt(held[agent], price);
  });
}

/** Offered cost less the value of the bids filled, per hour. */
function netCost(curves: readonly Curve[], { powers }: Cleared): number {
  return curves.reduce((cost, curve, agent) => cost + area(curve, 0, powers[agent]), 0);
}

/** Starts fast units, the cheapest first, as long as each saves more than it costs. Adds them to `running`. */
function startFastUnits(
  session: Session,
  day: JointDay,
  call: Call,
  running: Set<RunningUnit>,
  from: Planned,
): Planned {
  const book = session.book[call.interval];
  const candidates = day.units.flatMap((unit) => {
    const order = book[unit.agent];
    const startCost = running.has(unit) ? undefined : unit.startCost(order);
    if (startCost === undefined) return [];
    const { noLoadCost, minUp } = unit.terms.switching!;
    const fixed = noLoadCost + startCost / Math.max(1, minUp * session.day.hours);
    const [low, high] = unit.range(order);
    const outputs = [low, high, ...order.filter((power, i) => i % 2 && power > low && power < high)];
    const average = Math.min(
      ...outputs.map((power) => (power > 0 ? (fixed + area(order, 0, power)) / power : Infinity)),
    );
    return [{ unit, order, fixed, average }];
  });
  let best = from;
  let failures = 0;
  for (const { unit, order, fixed, average } of candidates.sort((a, b) => a.average - b.average)) {
    const { agent } = unit;
    if (!(average < priceAt(best, session.market.nodeOf[agent]))) continue;
    const curves = best.curves.with(agent, unit.hold(order, []));
    const tried = clearEnergy(session, curves);
    const output = Math.max(tried.powers[agent], unit.range(order)[0]);
    const cost = netCost(best.curves, tried) + area(order, 0, output) + fixed;
    if (cost < netCost(best.curves, best) - 1e-6) {
      best = { ...tried, curves };
      running.add(unit);
    } else if (++failures === FAILED_STARTS) break;
  }
  return best;
}

/** Clears one interval's later stage with the units held to their commitment, their ramps and their reserve. */
export function operate(session: Session, day: JointDay, call: Call, before: Outcome): Outcome {
  const book = session.book[call.interval];
  const running = new Set(day.units.filter((unit) => unit.runs(book[unit.agent])));
  const curves = book.slice();
  for (const unit of day.units) {
    const { agent } = unit;
    curves[agent] = running.has(unit) ? unit.hold(book[agent], holdingsOf(session, day, call, agent)) : [];
  }
  let result = day.plan.energy[call.interval];
  const stands = planStands(session, day, call, curves);
  // The intermediate stage counts on the starts that real time would make, or it would price a shortage that never comes.
  if (!stands) result = startFastUnits(session, day, call, running, { ...clearEnergy(session, curves), curves });
  if (call.stage === 'real-time') {
    for (const unit of day.units) {
      // A schedule may spill output, to ramp ahead of need.
      const output = stands ? unit.schedule!.outputs[call.interval] : result.powers[unit.agent];
      unit.advance(book[unit.agent], running.has(unit), output);
    }
  }
  return conclude(session, call, result, before, book);
}
