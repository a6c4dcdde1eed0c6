// An interval clears alone if that leaves the plan for the rest of the day within reach. Otherwise the ISO plans anew.
import { leastAt, topOf } from '../../market/curve.js';
import { storedAfter, type Standing } from '../../market/limits.js';
import { rangeOf, runs, SLACK } from '../physics/range.js';
import { rangeBeside } from '../physics/reserve.js';
import { isCoupled, isPlant, isStore, isSwitched, rampTime, type Period } from '../physics/resource.js';
import { optimize } from '../schedule/optimum.js';
import { fixedTo, shedIn, TRACE, type Commitment, type Problem, type Step, type System } from '../schedule/problem.js';
import type { Plan } from '../schedule/reliability.js';
import { commitmentOf, onFrom, rampsAhead } from '../schedule/schedule.js';
import { leeway, shareOut, targetIn } from '../schedule/share.js';
import { clearStep } from '../schedule/step.js';

/** Most changes are made up for within this many hours, and planning no further is much quicker. */
const NEAR_HOURS = 3;

/** One interval as it is dispatched, and the plan for those after it. */
export interface Dispatched {
  readonly step: Step;
  readonly plan?: Plan;
}

/** An interval that has cleared alone. */
interface Moment {
  readonly system: System;
  readonly plan: Plan;
  readonly period: Period;
  readonly before: readonly Standing[];
  readonly alone: Step;
}

/**
 * By period: the MW that are left once all load is served without the stores. It is given only where that is all that
 * real time needs to know: on one node, with no plant that is switched or ramps ahead.
 */
export function sparePower(system: System, { periods }: Plan): number[] | undefined {
  const { market, resources, loads } = system;
  if (market.grid || resources.some(isSwitched) || rampsAhead(system)) return undefined;
  return periods.map(({ curves }) => {
    let spare = 0;
    for (const curve of curves) spare += topOf(curve);
    for (const agent of loads) spare += leastAt(curves[agent], market.rules.priceCap) - topOf(curves[agent]);
    for (const store of resources) if (isStore(store)) spare -= topOf(curves[store.agent]);
    return spare;
  });
}

/** Whether the plants alone could serve all later load from where they stand. */
function isAmple({ system, plan, period, alone }: Moment, spare: readonly number[]): boolean {
  const ramping = period.start + rampTime(system.resources);
  for (let t = period.start + 1; t < spare.length; t++) {
    let beyondReach = 0;
    for (let r = 0; t < ramping && r < system.resources.length; r++) {
      const { agent, limits } = system.resources[r];
      if (limits.type !== 'plant' || limits.rampUp === undefined) continue;
      const reach = alone.standings[r].output! + (t - period.start) * limits.rampUp;
      beyondReach += Math.max(0, topOf(plan.periods[t].curves[agent]) - reach);
    }
    if (spare[t] < beyondReach) return false;
  }
  return true;
}

/** The first period from which the plan has just these plants on. */
function agreesFrom({ steps }: Plan, first: number, on: Commitment): number {
  return (
    first + 1 + on.findLastIndex((all, i) => all.some((running, r) => running !== steps[first + i].standings[r].on))
  );
}

function plantsCanFollow({ system, plan, period: { start }, alone: { standings } }: Moment): boolean {
  const [period, step] = [plan.periods[start + 1], plan.steps[start + 1]];
  const reaches = system.resources.every((plant, r) => {
    if (!isPlant(plant) || !isCoupled(plant)) return true;
    const { on, output } = step.standings[r];
    if (runs(plant, standings[r], period, (ahead) => plan.commitment[start + 1 + ahead]?.[r]) !== on) return false;
    const [low, high] = rangeBeside(plant, standings[r], period, step.holdings?.[r] ?? []);
    return !on || (output! >= low - 10 * SLACK && output! <= high + 10 * SLACK);
  });
  if (!reaches || standings.every(({ on }, r) => on === plan.steps[start].standings[r].on)) return reaches;
  return (
    agreesFrom(plan, start + 1, onFrom(system, standings, plan.periods.slice(start + 1), plan.commitment)) === start + 1
  );
}

/** The plan with others standing in wherever a store no longer holds enough. Undefined if that would shed load. */
function withStoresAsTheyAre(system: System, plan: Plan, start: number, now: Step): Plan | undefined {
  const { resources } = system;
  const { periods } = plan;
  const stores = resources.flatMap(({ limits }, r) =>
    limits.type === 'store' ? { r, limits, stored: now.standings[r].stored! } : [],
  );
  const steps = plan.steps.with(start, now);
  for (let t = start + 1; t < steps.length && stores.length > 0; t++) {
    const [period, step] = [periods[t], steps[t]];
    if (
      stores.some(({ r, stored }) => step.standings[r].output! > rangeOf(resources[r], { stored }, period)[1] + SLACK)
    ) {
      const before = steps[t - 1].standings.slice();
      for (const { r, stored } of stores) before[r] = { stored };
      const ranges = resources.map((resource, r) => {
        const { on, output } = step.standings[r];
        return on
          ? leeway(resource, before[r], period, output!, [], steps[t + 1] && targetIn(periods[t + 1], steps[t + 1], r))
          : undefined;
      });
      steps[t] = clearStep(system, period, before, ranges);
      if (shedIn(system, [steps[t]]) > shedIn(system, [step]) + TRACE) return undefined;
    }
    for (const store of stores)
      store.stored = storedAfter(store.limits, store.stored, steps[t].standings[store.r].output!, period.hours);
  }
  return { ...plan, steps: steps.with(start, plan.steps[start]) };
}

/** Plans the intervals from the present one up to `end`. */
function replan(
  { system, plan, period, before }: Moment,
  end: number,
  choice: Problem['choice'],
): Required<Dispatched> | undefined {
  const { start } = period;
  const periods = [period, ...plan.periods.slice(start + 1, end)];
  const next = end < plan.steps.length ? { period: plan.periods[end], step: plan.steps[end] } : undefined;
  const problem: Problem = { ...system, from: before, periods, choice, next, firm: true };
  const optimum = optimize(problem);
  const steps = optimum && shareOut(problem, optimum);
  return steps && { step: steps[0], plan: { ...plan, steps: plan.steps.toSpliced(start, steps.length, ...steps) } };
}

/** Who is on from the present interval. A plant comes down in time for its planned stop, unless it is on for a surprise. */
function expectedOn({ system, plan, period, before, alone }: Moment): Commitment {
  const standings = alone.standings.map((standing, r) =>
    standing.on && plan.commitment[period.start][r]
      ? { ...standing, output: rangeOf(system.resources[r], before[r], period)[0] }
      : standing,
  );
  return [
    ...commitmentOf([alone]),
    ...onFrom(system, standings, plan.periods.slice(period.start + 1), plan.commitment),
  ];
}

/** The MW shed in the interval at `start`, and in all that are planned after it. */
export function shedFrom(system: System, { step, plan }: Required<Dispatched>, start: number): number {
  return shedIn(system, [step, ...plan.steps.slice(start + 1)]);
}

export function lookAhead(moment: Moment, spare?: readonly number[]): Required<Dispatched> {
  const { system, plan, period, alone } = moment;
  const { start } = period;
  const end = plan.steps.length;
  if (start + 1 === end || (spare && isAmple(moment, spare))) return { step: alone, plan };

  const shed = (result: Required<Dispatched>): number => shedFrom(system, result, start);
  const isNoWorse = (found: Required<Dispatched>): boolean => shed(found) <= shed({ step: alone, plan }) + TRACE;
  let on: Commitment | undefined;
  let near: Required<Dispatched> | undefined = { step: alone, plan };
  if (!plantsCanFollow(moment)) {
    on = expectedOn(moment);
    const until = Math.max(start + Math.round(NEAR_HOURS / period.hours), agreesFrom(plan, start, on) + 1);
    near = until < end ? replan(moment, until, fixedTo(on)) : undefined;
    if (near && !isNoWorse(near)) near = undefined;
  }
  const followed = near && withStoresAsTheyAre(system, near.plan, start, near.step);
  if (followed) return { step: near!.step, plan: followed };

  const committed = on ?? expectedOn(moment);
  const whole = replan(moment, end, fixedTo(committed))!;
  if (isNoWorse(whole) || !system.resources.some(isSwitched)) return whole;
  const more = replan(moment, end, (r, t) => {
    const resource = system.resources[r];
    return committed[t][r] ? 'on' : isSwitched(resource) && resource.limits.switching!.fast ? 'free' : 'stay';
  })!;
  if (shed(more) > shed(whole) - TRACE) return whole;
  const commitment = [...plan.commitment.slice(0, start), ...commitmentOf(more.plan.steps.slice(start))];
  return { step: more.step, plan: { ...more.plan, commitment } };
}
