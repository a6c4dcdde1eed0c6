// Real time starts fast plants, and keeps running ones on, where that serves load or saves more than it costs.
import { area } from '../../market/curve.js';
import { startCostAfter, type Standing, type Switching } from '../../market/limits.js';
import { isAvailable, isRested, isWorthStarting, rangeOf } from '../physics/range.js';
import { isSwitched, type Period, type Plant } from '../physics/resource.js';
import { optimize } from '../schedule/optimum.js';
import { shedIn, TRACE, type Step, type System } from '../schedule/problem.js';
import { priceAt } from '../session.js';

/** Per hour: a start's cost is spread over the minimum up time, or over an hour if that is longer. */
function hourlyStartCost(switching: Switching, before: Standing, { hours }: Period): number {
  return startCostAfter(switching, before.intervals) / Math.max(1, switching.minUp * hours);
}

/** The least that a MWh from it would cost, with its fixed costs. */
function averageCost(plant: Plant, before: Standing, period: Period): number {
  const switching = plant.limits.switching!;
  const fixed = switching.noLoadCost + (before.on === false ? hourlyStartCost(switching, before, period) : 0);
  const order = period.curves[plant.agent];
  const [low, high] = rangeOf(plant, before, period);
  const outputs = [low, high, ...order.filter((power, i) => i % 2 && power > low && power < high)];
  return Math.min(...outputs.map((power) => (power > 0 ? (fixed + area(order, 0, power)) / power : Infinity)));
}

/** Which plants should be on, given the interval as it clears with those that are. Undefined if no more should. */
export function withStarts(
  system: System,
  period: Period,
  before: readonly Standing[],
  step: Step,
): readonly boolean[] | undefined {
  const { resources, market } = system;
  if (!market.rules.commitment) return undefined;
  const sheds = shedIn(system, [step]) > TRACE;
  const candidates = resources.map((plant, r) => {
    if (step.standings[r].on || !isSwitched(plant) || !isAvailable(plant, period)) return false;
    // A slow plant that stays on may have to stay for many hours, so it does that only to serve load.
    if (!plant.limits.switching!.fast) return sheds && before[r].on === true;
    if (!isRested(plant.limits, before[r]) || !isWorthStarting(plant, period, market.rules)) return false;
    return sheds || averageCost(plant, before[r], period) < priceAt(step, market.nodeOf[plant.agent]) - 1e-6;
  });
  if (!candidates.includes(true)) return undefined;
  const [on] = optimize({
    ...system,
    resources: resources.map((plant, r) => {
      if (!isSwitched(plant)) return plant;
      const switching = plant.limits.switching!;
      const startCost = hourlyStartCost(switching, before[r], period) * period.hours;
      return { ...plant, limits: { ...plant.limits, switching: { ...switching, startCost, colderStarts: undefined } } };
    }),
    from: before,
    periods: [period],
    firm: true,
    choice: (r) => (step.standings[r].on ? 'on' : candidates[r] ? 'free' : 'off'),
  })!.on;
  return on.some((running, r) => running && candidates[r])
    ? on.map((running, r) => step.standings[r].on! || (running && candidates[r]))
    : undefined;
}
