import type { Curve, PriceLimits } from '../../market/curve.js';
import { recentDemand } from '../../market/forecast/outlook.js';
import type { PastDay } from '../../market/messages.js';
import { clamp } from '../../math/statistics.js';

export interface GridFacts {
  /** Per MWh, at no trade. */
  readonly price: number;
  /** Per unit of fuel, with its carbon. */
  readonly fuelCost: number;
}

/** A grid's keys, with the values of one interval. */
export type GridTerms = Readonly<
  Record<'price' | 'heatRate' | 'demandEffect' | 'priceRange' | 'importLimit' | 'exportLimit', number>
>;

/** The share by which demand is above that of the published days. */
export function demandRise(history: readonly PastDay[], demand: number | undefined): number {
  const usual = recentDemand(history);
  return usual && demand !== undefined ? demand / usual - 1 : 0;
}

/** At no trade. */
export function gridPrice(terms: GridTerms, fuelCost: number, rise: number, limits: PriceLimits): number {
  const usual = terms.price + terms.heatRate * fuelCost;
  return clamp(usual + Math.abs(usual) * terms.demandEffect * rise, limits.priceFloor, limits.priceCap);
}

export function gridOrder(terms: GridTerms, fuelCost: number, rise: number, limits: PriceLimits): Curve {
  const { priceRange, importLimit, exportLimit } = terms;
  const price = gridPrice(terms, fuelCost, rise, limits);
  if (priceRange === 0) return [price, 0 - exportLimit, price, importLimit];
  const reach = priceRange * Math.abs(price);
  const [low, high] = [Math.max(limits.priceFloor, price - reach), Math.min(limits.priceCap, price + reach)];
  return [low, 0 - exportLimit, price, 0, high, importLimit];
}
