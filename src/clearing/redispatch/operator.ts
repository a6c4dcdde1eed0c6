// Under redispatch a day runs twice: in the zonal market, as if its plants had always kept to it, and on the real network.
// The difference is the redispatch. So a plant that is held back now has no imbalance when it is slow to come back.
import type { Standing } from '../../market/limits.js';
import type { Dispatched } from '../dispatch/look-ahead.js';
import { Operator } from '../dispatch/operator.js';
import { keptReserve, withUncalled, type Holdings, type ReserveCall } from '../dispatch/reserve.js';
import { flowsFor } from '../network/nodal.js';
import { SLACK } from '../physics/range.js';
import { isCoupled, isPlant, isSwitched, type Period, type Resource } from '../physics/resource.js';
import { shedIn, TRACE, type Problem, type Step, type System } from '../schedule/problem.js';
import { planForForecast, type Plan } from '../schedule/reliability.js';
import { commitmentOf, schedule } from '../schedule/schedule.js';
import type { Outcome, Session } from '../session.js';

/** Gives some of the market's steps with their real flows, if they can all stand. */
type Carrier = (steps: readonly Step[]) => Step[] | undefined;

function carrierFor(system: System): Carrier {
  const { market, highs } = system;
  const { grid, wires, nodeOf, rules } = market;
  const branches = [...grid!.lines, ...grid!.links];
  const isAtLimit = ({ flows }: Step): boolean =>
    branches.some(({ limit, reverseLimit }, i) => flows![i] > limit - SLACK || -flows![i] > reverseLimit - SLACK);
  const known = new WeakMap<Float64Array, Float64Array | undefined>();
  return (steps) => {
    // The real network may serve load that the limits between zones would shed.
    if (steps.some(isAtLimit) && shedIn(system, steps) > TRACE) return undefined;
    const carried: Step[] = [];
    for (const step of steps) {
      const { powers } = step;
      if (!known.has(powers)) known.set(powers, flowsFor({ highs: highs!, grid: wires!, nodeOf, rules }, powers));
      const flows = known.get(powers);
      if (!flows) return undefined;
      carried.push({ ...step, flows, shadowPrices: undefined });
    }
    return carried;
  };
}

/** The day at the least offered cost on the real network. Any plant may be committed for it, or left off. */
function planOnWires(problem: Problem): Plan {
  const { steps } = schedule(problem);
  return planForForecast(problem, commitmentOf(steps), steps);
}

function standAlike(resource: Resource, one: Standing, other: Standing): boolean {
  if (!isPlant(resource) || !isCoupled(resource) || one === other) return true;
  if (Math.abs(one.output! - other.output!) > SLACK) return false;
  if (!isSwitched(resource)) return true;
  const { minUp, minDown, colderStarts = [] } = resource.limits.switching;
  const remembered = Math.max(minUp, minDown, ...colderStarts.map(({ intervals }) => intervals));
  const age = ({ intervals = Infinity }: Standing): number => Math.min(intervals, remembered);
  return one.on === other.on && age(one) === age(other);
}

/** The orders on which an interval has cleared, and its reserve. */
interface Traded {
  readonly period: Period;
  readonly sold?: Holdings;
  readonly kept?: Holdings;
  readonly called: ReserveCall;
}

/** What ran in an interval, and the orders and reserve by which it was chosen. */
export interface Redispatched extends Pick<Traded, 'period' | 'kept'> {
  readonly step: Step;
}

/** The operator of a zonal market. What really runs is up to a second one. */
export class ZonalOperator extends Operator {
  readonly physical: Operator;
  /** By interval: the orders for which the day was planned. */
  readonly expected: readonly Period[];
  private readonly carried: Carrier;
  private ran?: Dispatched;

  constructor(system: System, { from, periods }: Pick<Problem, 'from' | 'periods'>, plan?: Plan) {
    const coupled = system.resources.some(isCoupled);
    super(system, from, plan);
    this.expected = periods;
    this.carried = carrierFor(system);
    const real = { ...system, market: { ...system.market, grid: system.market.wires } };
    const steps = coupled ? this.carried(plan!.steps) : undefined;
    const own = steps ? { ...plan!, steps } : coupled ? planOnWires({ ...real, from, periods }) : undefined;
    this.physical = new Operator(real, from, own);
  }

  /** What runs in the interval that the market has just cleared. */
  redispatch(session: Session, { period, sold, kept, called }: Traded, before: Outcome): Redispatched {
    this.ran = this.asTraded(period);
    if (this.ran) return { period, step: this.ran.step, kept };
    const { physical } = this;
    // The reserve that counts is what the plants can deliver from where they really stand.
    const held = sold && keptReserve(session, physical, period, sold, before);
    const owed = physical.withDuties(period, before.powers, held);
    const step = physical.dispatch(held ? withUncalled(physical, owed, held, called) : owed);
    this.ran = physical.dispatched;
    return { period: owed, step, kept: held };
  }

  /** A store goes on with the charge that it really has, or it could sell the same energy twice. */
  override advance(): void {
    const { step, plan } = this.dispatched;
    const real = this.ran!.step.standings;
    const standings = step.standings.map((standing, r) => (isPlant(this.system.resources[r]) ? standing : real[r]));
    super.advance({ step: { ...step, standings }, plan });
    this.physical.advance(this.ran);
  }

  /** Nothing is moved while the plants stand where the market has them, and the lines hold for all that it plans. */
  private asTraded({ start }: Period): Dispatched | undefined {
    const { resources } = this.system;
    if (!resources.every((one, r) => standAlike(one, this.standings[r], this.physical.standings[r]))) return undefined;
    const { step } = this.dispatched;
    const plan = resources.some(isCoupled) ? this.dispatched.plan : undefined;
    const steps = this.carried([step, ...(plan?.steps.slice(start + 1) ?? [])]);
    if (!steps) return undefined;
    const [now, ...later] = steps;
    return { step: now, plan: plan && { ...plan, steps: [...plan.steps.slice(0, start + 1), ...later] } };
  }
}

/** The operator whose plants really run. */
export function physicalOf(operator: Operator): Operator {
  return operator instanceof ZonalOperator ? operator.physical : operator;
}
