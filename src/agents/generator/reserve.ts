import { cut, sell, type Curve } from '../../market/curve.js';
import type { GeneratorConfig } from './schema.js';

/** The most reserve that a plant could hold if it were fully available. */
export function reserveCapacity({ reserve, capacity, availability, rampUp }: GeneratorConfig, hours: number): number {
  const offers = reserve ?? (typeof capacity === 'number' && typeof availability === 'number');
  if (offers === false) return 0;
  return Math.min(offers === true ? Infinity : (offers.capacity ?? Infinity), (rampUp ?? Infinity) * hours);
}

/** Cleared together with energy, reserve is offered at its own cost: the clearing adds the margin forgone. */
export function plainReserveOffer({ reserve }: GeneratorConfig, most: number): Curve {
  return most > 0 ? sell(most, typeof reserve === 'object' ? reserve.price : 0) : [];
}

/** Reserve comes off the dear end of the cost curve, and costs the margin that those MW would have earned as energy. */
export function reserveOffer(
  { reserve }: GeneratorConfig,
  cost: Curve,
  most: number,
  energyPrice: number | undefined,
): Curve {
  const base = typeof reserve === 'object' ? reserve.price : 0;
  const top = cost.at(-1) ?? 0;
  const price = energyPrice ?? -Infinity;
  const offer: number[] = [];
  for (let i = cost.length - 2; i >= 0; i -= 2) {
    if (cost[i] < price && cost[i + 2] > price) {
      const breakEven = cost[i + 1] + ((price - cost[i]) / (cost[i + 2] - cost[i])) * (cost[i + 3] - cost[i + 1]);
      offer.push(base, top - Math.min(breakEven, cost[i + 3]));
    }
    offer.push(base + Math.max(0, price - cost[i]), top - cost[i + 1]);
  }
  return cut(offer, 0, most);
}
