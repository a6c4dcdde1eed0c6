import { z } from 'zod';
import type { Curve, PriceLimits } from '../../market/curve.js';
import { clamp, covariance, mean, variance } from '../../math/statistics.js';
import { riskAversion } from '../../theory/forward-equilibrium/schema.js';
import { guardedCurve, type Conditions } from './guarded-reaction.js';

/** The settings that generators and retailers share. */
export const meanVarianceKeys = {
  name: z.literal('mean-variance'),
  riskAversion: riskAversion
    .optional()
    .describe(
      'It maximises mean hourly profit less half of this times the variance. By default it is scaled to its size',
    ),
  beliefs: z
    .enum(['history', 'equilibrium'])
    .default('history')
    .describe(
      'Whether it expects the prices that published results suggest, or those that all traders work out together',
    ),
  positionLimit: z
    .number()
    .min(0)
    .optional()
    .describe('The most MW that it buys or sells forward. With `history` it is by default held near its physical size'),
};

export type MeanVarianceSettings = z.output<z.ZodObject<typeof meanVarianceKeys>>;

/** What an agent expects of one interval. */
export interface Beliefs {
  /** The spot price in equally likely states. */
  readonly prices: readonly number[];
  /** In each state, the MW by which its own demand or available capacity exceeds the forecast. */
  readonly surprises: readonly number[];
  readonly forwardPrice: number;
  /** The MW of reserve that it will sell, if it can tell. */
  readonly reserve?: number;
  readonly conditions?: Conditions;
}

/** An agent's stake in one interval. */
export interface Exposure {
  /** Profit without forward trades, at a spot price and in a state of its beliefs. */
  profit(price: number, state: number): number;
  /** What it would order if it did not hedge. */
  readonly plain: Curve;
  /** MW of capacity or of demand. */
  readonly size: number;
  /** MW that it has sold forward in effect, through reserve that it expects to be called. */
  readonly committed: number;
  /** The least and most that it sells forward, where its settings name no limit and its beliefs rest on history. */
  readonly range: readonly [number, number];
}

/** By default, a forward premium of one standard deviation of the spot price moves a position by this share of its size. */
const DEFAULT_APPETITE = 0.25;

/** Stands for no limit, in MW. A longer curve would lose its precision in the auction. */
const UNLIMITED = 1e8;

/** Below this, the last digit of a price would move a position by more than rounding error. */
const LEAST_PREMIUM_PER_MW = 1e-10;

export function isRisky({ prices }: Beliefs): boolean {
  return variance(prices) > 1e-12 * (1 + mean(prices) ** 2);
}

export function riskAversionOf(settings: MeanVarianceSettings, { prices }: Beliefs, size: number): number {
  return settings.riskAversion ?? 1 / (DEFAULT_APPETITE * size * Math.sqrt(variance(prices)));
}

/** Net forward sales against the forward price: equations 16 and 23, whose purchases are negative sales. */
export function forwardCurve(
  settings: MeanVarianceSettings,
  beliefs: Beliefs,
  { profit, plain, size, committed, range }: Exposure,
  limits: PriceLimits,
): Curve {
  const { prices, forwardPrice, conditions } = beliefs;
  const [spot, risk] = [mean(prices), variance(prices)];
  /** The position of least variance, if all spot prices are higher by `rise`. */
  function hedge(rise: number): number {
    const profits = prices.map((price, state) => profit(price + rise, state));
    return covariance(profits, prices) / risk - committed;
  }
  const premiumPerMw = Math.max(LEAST_PREMIUM_PER_MW, riskAversionOf(settings, beliefs, size) * risk);
  const limit = settings.positionLimit ?? (settings.beliefs === 'equilibrium' ? UNLIMITED : undefined);
  const [least, most] = limit === undefined ? range : [-limit, limit];
  if (conditions) {
    const reaction = { hedge, premiumPerMw, plain, size, range: [least, most] as const };
    return guardedCurve(reaction, { ...conditions, forwardPrice, spot, spread: Math.sqrt(risk) }, limits);
  }
  const safest = hedge(0);
  return [least, most].flatMap((bound) => {
    const wanted = spot + (bound - safest) * premiumPerMw;
    const price = clamp(wanted, limits.priceFloor, limits.priceCap);
    return [price, price === wanted ? bound : clamp(safest + (price - spot) / premiumPerMw, least, most)];
  });
}
