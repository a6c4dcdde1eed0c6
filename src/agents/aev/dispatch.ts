import { NEGLIGIBLE } from '../../market/rules.js';
import { clamp, sum } from '../../math/statistics.js';
import type { Stay } from '../../theory/option-bargaining/fleet/stays.js';
import { ranking, shift } from '../flexible-load/allocation.js';
import type { Limits } from './limits.js';

export function charging(powers: readonly number[]): number {
  return powers.reduce((total, power) => total + Math.max(0, power), 0);
}

export function discharging(powers: readonly number[]): number {
  return powers.reduce((total, power) => total + Math.max(0, -power), 0);
}

/**
 * Shares the fleet's net MW among its stays, as near to the preferred powers as their limits allow. The difference
 * goes to those with the least time to spare, or comes from those with the most. It feeds back `mayFeed` MW at most to
 * make up a difference; beyond that, charging goes unserved.
 */
export function dispatch(
  stays: readonly Stay[],
  { least, most, wanted }: Limits,
  net: number,
  { preferred, mayFeed = 0 }: { preferred?: readonly number[]; mayFeed?: number } = {},
): number[] {
  const powers = stays.map((_, i) => clamp(preferred?.[i] ?? 0, least[i], most[i]));
  let gap = net - sum(powers);
  if (Math.abs(gap) <= NEGLIGIBLE) return powers;
  const urgent = ranking(stays.map((stay) => stay.to - (stay.desired - stay.stored) / stay.chargePower));
  const relaxed = urgent.toReversed();
  if (gap > 0) {
    gap = shift(powers, urgent, gap, () => 0);
    gap = shift(powers, urgent, gap, (i) => wanted[i]);
    // Charge beyond what is desired is spread evenly, so that as many vehicles as possible can feed it back.
    const share = gap > 0 ? gap / Math.max(gap, sum(most) - sum(powers)) : 0;
    return powers.map((power, i) => power + share * (most[i] - power));
  }
  gap = shift(powers, relaxed, gap, (i) => Math.max(0, least[i]));
  const fed = Math.max(gap, Math.min(0, discharging(powers) - mayFeed));
  const fromNeeded = shift(powers, urgent, fed, (i) => Math.max(least[i], wanted[i]));
  gap += shift(powers, relaxed, fromNeeded, (i) => least[i]) - fed;
  shift(powers, relaxed, gap, () => 0);
  return powers;
}
