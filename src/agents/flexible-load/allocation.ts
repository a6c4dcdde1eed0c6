import { addCurves, bottomOf, buy, sell, type Curve, type PriceLimits } from '../../market/curve.js';
import { sum } from '../../math/statistics.js';

/** An order to take `power` MW at any price, or to give it where that is negative. */
export function take(power: number, { priceFloor, priceCap }: PriceLimits): Curve {
  return power > 0 ? buy(power, priceCap) : power < 0 ? sell(-power, priceFloor) : [];
}

/** A flexible load is expected when it has bid for it. Any energy that it has not bid for follows its truthful orders. */
export function expectedLoad(
  orders: readonly Curve[],
  truthful: readonly Curve[],
  limits: PriceLimits,
): readonly Curve[] {
  const missing = truthful.map((curve, i) => bottomOf(orders[i]) - bottomOf(curve));
  const share = sum(missing) / sum(missing.map((power) => Math.max(0, power)));
  if (!(sum(missing) > 1e-6)) return orders;
  return orders.map((order, i) => (missing[i] > 0 ? addCurves(order, take(share * missing[i], limits)) : order));
}

/**
 * Moves `powers` towards their bounds, one after another in the given order, until they have changed by `amount` in
 * all, which may be negative. Returns what is left of it.
 */
export function shift(
  powers: number[],
  order: readonly number[],
  amount: number,
  bound: (index: number) => number,
): number {
  for (const i of order) {
    if (amount === 0) break;
    const room = bound(i) - powers[i];
    const change = amount > 0 ? Math.min(amount, Math.max(0, room)) : Math.max(amount, Math.min(0, room));
    powers[i] += change;
    amount -= change;
  }
  return amount;
}

/** Indices from the least value to the greatest. */
export function ranking(values: readonly number[]): number[] {
  return values.map((_, i) => i).sort((a, b) => values[a] - values[b]);
}

/** A copy of the powers that a strategy prefers, or an error that says what is wrong with them. */
export function checkedPowers(powers: unknown, count: number, things: string): number[] {
  if (Array.isArray(powers) && powers.length === count && [...powers].every(Number.isFinite)) return [...powers];
  throw new Error(`prefer() needs a list of ${count} finite numbers, one for each of its ${things}`);
}
