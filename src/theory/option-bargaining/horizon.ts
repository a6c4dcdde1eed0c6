import { overlap } from './hours.js';
import type { Stay } from './fleet/stays.js';

/**
 * The time that a plan covers, in periods of any length. With fewer prices than periods they repeat, and so do the
 * deliveries and the site's limit: that is how one day stands for all days.
 */
export interface Horizon {
  /** The start of each period and the end of the last, in the stays' hours. */
  readonly edges: readonly number[];
  readonly prices: readonly number[];
  /** MWh to feed back, for each price. Vehicles discharge at no other time. */
  readonly deliveries: readonly number[];
}

/** The hours of a period for which a stay is plugged in. */
export function plugged({ from, to }: Stay, { edges }: Horizon, period: number): number {
  return overlap(from, to, edges[period], edges[period + 1]);
}

export function periodsOf(stay: Stay, horizon: Horizon): number[] {
  const periods: number[] = [];
  for (let period = 0; period + 1 < horizon.edges.length; period++) {
    if (plugged(stay, horizon, period) > 1e-9) periods.push(period);
  }
  return periods;
}

/** Whether a stay may discharge in one of its periods. */
export function feeds(stay: Stay, { deliveries }: Horizon, period: number): boolean {
  return stay.dischargePower > 0 && deliveries[period % deliveries.length] > 0;
}
