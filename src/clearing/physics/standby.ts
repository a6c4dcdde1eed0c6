// Non-spinning reserve: what a fast plant that is off could give once it is started.
import type { PriceLimits } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import { availableIn, isAvailable, isRested, isWorthStarting, rampsOf } from './range.js';
import { isSwitched, totalOf, type Holding, type Period, type Plant, type Reserve, type Resource } from './resource.js';

/** Whether real time would start it in a period if it were needed, and had rested. */
export function mayStandBy(resource: Resource, period: Period, rules: PriceLimits): resource is Plant {
  return (
    isSwitched(resource) &&
    resource.limits.switching.fast &&
    isAvailable(resource, period) &&
    isWorthStarting(resource, period, rules)
  );
}

/** The MW that it reaches from a start within a product's time. A start goes straight to the minimum output. */
export function reachFromStart(plant: Plant, period: Period, { span }: Reserve): number {
  const { minOutput, reserveCapacity = Infinity } = plant.limits;
  const { up, start } = rampsOf(plant.limits);
  const ramped = span > 1 ? start + up * (span - 1) : Math.min(start, Math.max(minOutput, up * span));
  return Math.min(ramped, availableIn(period, plant), reserveCapacity);
}

/** The MW of a product that a resource can hold, beside its other holdings, in a period in which it is off. */
export function standbyRoom(
  resource: Resource,
  before: Standing,
  period: Period,
  product: Reserve,
  others: readonly Holding[],
  rules: PriceLimits,
): number {
  if (!product.nonSpinning || !mayStandBy(resource, period, rules)) return 0;
  if (before.on || !isRested(resource.limits, before)) return 0;
  const held = others.filter((other) => other.product.nonSpinning);
  const rooms = [product, ...held.map((other) => other.product)]
    .filter(({ span }) => span >= product.span)
    .map(
      (slow) => reachFromStart(resource, period, slow) - totalOf(held.filter((one) => one.product.span <= slow.span)),
    );
  return Math.max(0, Math.min(...rooms));
}
