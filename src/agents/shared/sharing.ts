import { buy, sell, type Curve, type PriceLimits } from '../../market/curve.js';

/** An order to take `power` MW at any price, or to give it where that is negative. */
export function take(power: number, { priceFloor, priceCap }: PriceLimits): Curve {
  return power > 0 ? buy(power, priceCap) : power < 0 ? sell(-power, priceFloor) : [];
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
