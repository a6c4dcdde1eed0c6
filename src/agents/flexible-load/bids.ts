import type { Curve, PriceLimits } from '../../market/curve.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { clamp, sum } from '../../math/statistics.js';

/** Some MW, and the most that they are worth. */
export interface Step {
  readonly power: number;
  readonly price: number;
}

const dearestFirst = (steps: readonly Step[]): Step[] =>
  steps.toSorted((a, b) => (a.price === b.price ? 0 : b.price - a.price));

/** One order for all the steps. */
export function bidOf(steps: readonly Step[], { priceFloor, priceCap }: PriceLimits): Curve {
  const backwards: number[] = [];
  let total = 0;
  for (const step of dearestFirst(steps)) {
    if (step.power <= NEGLIGIBLE) continue;
    const price = clamp(step.price, priceFloor, priceCap);
    if (backwards.at(-1) === price) backwards.length -= 2;
    else backwards.push(0 - total, price);
    backwards.push(-(total += step.power), price);
  }
  return backwards.reverse();
}

/** The steps, with a new price for their dearest `most` MW. */
export function raised(steps: readonly Step[], most: number, raise: (price: number) => number): Step[] {
  let left = most;
  return dearestFirst(steps).flatMap(({ power, price }) => {
    const part = Math.min(power, left);
    left -= part;
    return [
      { power: part, price: raise(price) },
      { power: power - part, price },
    ];
  });
}

/** The steps, raised or added to until they ask for `floor.power` MW at `floor.price` or more. */
export function atLeast(steps: readonly Step[], floor: Step): Step[] {
  const missing = Math.max(0, floor.power - sum(steps.map(({ power }) => power)));
  return [...raised(steps, floor.power, (price) => Math.max(price, floor.price)), { ...floor, power: missing }];
}
