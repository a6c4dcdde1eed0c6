import { accepts } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import { MANY_RAMPS } from '../../market/rules.js';
import { hold } from '../physics/hold.js';
import { after, rangeOf, runs } from '../physics/range.js';
import { hasRamps, isCoupled, isSwitched, type Period } from '../physics/resource.js';
import { isInverted } from '../reserve/stand-ins.js';
import { priceAt } from '../session.js';
import { optimize } from './optimum.js';
import { intervalsOf, shedIn, TRACE, type Commitment, type Problem, type Step, type System } from './problem.js';
import { shareOut } from './share.js';
import { buyReserve, clearStep, rangesOf } from './step.js';

export interface Schedule {
  readonly steps: readonly Step[];
  /** The most by which another commitment could be cheaper, as a share of the cost. */
  readonly gap: number;
}

/** Whether plants ramp ahead to save money, and not only to serve load. */
export function rampsAhead({ market: { rules }, resources }: System): boolean {
  const count = resources.filter(hasRamps).length;
  return count > 0 && (rules.commitment !== undefined || (rules.ramps ? rules.ramps === 'ahead' : count <= MANY_RAMPS));
}

/** One auction after another, each within what the earlier ones leave. No plant is switched. */
export function clearInTurn(system: System, from: readonly Standing[], periods: readonly Period[]): Step[] {
  let last: Step | undefined;
  return periods.map((period) => {
    const before = last?.standings ?? from;
    const on = system.resources.map((resource, r) => runs(resource, before[r], period, () => true));
    last = clearStep(system, period, before, rangesOf(system, period, before, on), last);
    return buyReserve(system, period, before, last);
  });
}

/** Whether a step would be the same with no ramps, and with no room shared by energy and reserve. */
function isUnconstrained(system: System, period: Period, step: Step, ramps: boolean): boolean {
  const { resources, market, products } = system;
  if (
    step.reserves &&
    isInverted(
      products,
      step.reserves.map(({ prices }) => prices[0]),
    )
  )
    return false;
  return resources.every((resource, r) => {
    const { agent } = resource;
    const { on, output } = step.standings[r];
    if (!on) return true;
    if (
      step.reserves?.some(
        ({ prices, powers }, k) =>
          period.offers![k][agent].length > 0 && !accepts(period.offers![k][agent], prices[0], powers[agent]),
      )
    )
      return false;
    if (!ramps || !hasRamps(resource)) return true;
    const order = hold(resource, {}, period, rangeOf(resource, {}, period), period.holdings?.[r], market.rules);
    return accepts(order, priceAt(step, market.nodeOf[agent]), output!);
  });
}

/** Clears some periods. Plain auctions come first: where no limit ties them together, a program would agree. */
export function schedule(problem: Problem): Schedule {
  const { resources } = problem;
  if (!resources.some(isSwitched)) {
    const periods = intervalsOf(problem.periods);
    const steps = clearInTurn(problem, problem.from, periods);
    const ramps = rampsAhead(problem);
    const free = steps.every((step, t) => isUnconstrained(problem, periods[t], step, ramps));
    if (free && !(resources.some(isCoupled) && shedIn(problem, steps) > TRACE)) return { steps, gap: 0 };
  }
  const optimum = optimize(problem)!;
  return { steps: shareOut(problem, optimum), gap: optimum.gap };
}

export function commitmentOf(steps: readonly Step[]): Commitment {
  return steps.map(({ standings }) => standings.map(({ on }) => on!));
}

/** Which plants will be on in some periods, if the ISO keeps to what it wants as far as their limits allow. */
export function onFrom(
  { resources }: System,
  from: readonly Standing[],
  periods: readonly Period[],
  wanted: Commitment,
): Commitment {
  let standings = from;
  return periods.map((period) => {
    standings = resources.map((resource, r) => {
      const on = runs(resource, standings[r], period, (ahead) => wanted[period.start + ahead]?.[r]);
      return after(
        resource,
        standings[r],
        period,
        on,
        on && isCoupled(resource) ? rangeOf(resource, standings[r], period)[0] : 0,
      );
    });
    return standings.map(({ on }) => on!);
  });
}
