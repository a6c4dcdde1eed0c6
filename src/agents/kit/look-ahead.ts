import { admit, sameCurve, type Curve, type PriceLimits } from '../../market/curve.js';

/**
 * A strategy orders only for today. For tomorrow's first intervals, today's order stands in (null) where the agent's
 * costs and needs are the same as today's, and its truthful order elsewhere.
 */
export function ordersAhead(
  truthful: (interval: number) => Curve,
  today: number,
  lookAhead: number,
  limits: PriceLimits,
): (Curve | null)[] {
  return Array.from({ length: lookAhead }, (_, i) => {
    const tomorrow = truthful(today + i);
    return sameCurve(tomorrow, truthful(Math.min(i, today - 1))) ? null : admit(tomorrow, limits);
  });
}
