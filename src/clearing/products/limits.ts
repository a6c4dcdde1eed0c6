// The plants' limits and the reserve's times, counted in products instead of intervals.
import type { PlantLimits } from '../../market/limits.js';
import { mean } from '../../math/statistics.js';
import { isPlant } from '../physics/resource.js';
import type { System } from '../schedule/problem.js';
import type { Spans } from './spans.js';

function plantByProduct({ size, today, tomorrow }: Spans, limits: PlantLimits): PlantLimits {
  const { initial, switching, mustTake, rampUp, rampDown, rampTime } = limits;
  const whole = (intervals: number): number => Math.ceil(intervals / size);
  // What is left of a minimum time is rounded up, like the time itself.
  const least = (initial.on ? switching?.minUp : switching?.minDown) ?? 0;
  const past = (intervals: number): number =>
    intervals < least ? whole(least) - whole(least - intervals) : Math.max(whole(least), Math.floor(intervals / size));
  return {
    ...limits,
    initial: { ...initial, intervals: initial.intervals && past(initial.intervals) },
    mustTake: mustTake && [...today, ...tomorrow].map((span) => mean(mustTake.slice(...span))),
    rampUp: rampUp && rampUp * size,
    rampDown: rampDown && rampDown * size,
    rampTime: rampTime && whole(rampTime),
    switching: switching && {
      ...switching,
      minUp: whole(switching.minUp),
      minDown: whole(switching.minDown),
      colderStarts: switching.colderStarts?.map(({ intervals, cost }) => ({ intervals: whole(intervals), cost })),
    },
  };
}

export function systemByProduct(spans: Spans, system: System): System {
  return {
    ...system,
    resources: system.resources.map((one) =>
      isPlant(one) ? { ...one, limits: plantByProduct(spans, one.limits) } : one,
    ),
    products: system.products.map((product) => ({ ...product, span: product.span / spans.size })),
  };
}
