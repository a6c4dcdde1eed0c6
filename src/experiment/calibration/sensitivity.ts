import { plantOffer, type PlantSettings } from '../../agents/generator/strategies/plant.js';
import { leastAt, mostAt, type Curve } from '../../market/curve.js';
import type { View } from '../../market/strategy.js';
import type { Parameter, Plant } from './parameters.js';

/** A share of a parameter's spread, small enough for a derivative. */
const NUDGE = 0.01;

/** A plant in a trial. */
export interface Bidder {
  readonly config: Plant;
  readonly settings: PlantSettings;
  /** Each parameter that it obeys, by position, with its settings after a small rise in that one. */
  readonly nudged: readonly (readonly [number, PlantSettings])[];
  /** What it saw when it made each of today's day-ahead orders. */
  readonly views: View<unknown>[];
}

export function nudgesOf(
  settings: PlantSettings,
  technology: string,
  parameters: readonly Parameter[],
): Bidder['nudged'] {
  return parameters.flatMap(({ technology: owner, key, spread }, p) =>
    owner === technology ? [[p, { ...settings, [key]: settings[key]! + NUDGE * spread }] as const] : [],
  );
}

/** The mean power that an offer accepts at prices from `low` to `high`. */
export function meanPower(offer: Curve, low: number, high: number): number {
  let total = 0;
  for (let i = 0; i + 3 < offer.length; i += 2) {
    // The mean share of this piece that is accepted: none below its first price, and all above its last.
    const first = offer[i];
    const last = offer[i + 2];
    const from = Math.max(low, first);
    const to = Math.min(high, last);
    const rising = to > from ? ((to - from) * ((from + to) / 2 - first)) / (last - first) : 0;
    total += (offer[i + 3] - offer[i + 1]) * (rising + Math.max(0, high - Math.max(low, last)));
  }
  return total / (high - low);
}

/**
 * How an auction's price would move with each parameter, per spread. More supply near the price lowers it by that
 * supply over the slope of all orders there. Both are taken over `width` on either side, since orders have steps.
 */
export function sensitivities(
  auction: { readonly price: number; readonly interval: number; readonly curves: readonly Curve[] },
  bidders: readonly Bidder[],
  count: number,
  width: number,
): Float64Array {
  const [low, high] = [auction.price - width, auction.price + width];
  const moves = new Float64Array(count);
  let slope = 0;
  for (const curve of auction.curves) slope += (mostAt(curve, high) - leastAt(curve, low)) / (high - low);
  if (!(slope > 0)) return moves;
  for (const { config, settings, nudged, views } of bidders) {
    const view = views[auction.interval];
    const supply = meanPower(plantOffer(settings, config, view), low, high);
    for (const [p, changed] of nudged) {
      moves[p] -= (meanPower(plantOffer(changed, config, view), low, high) - supply) / NUDGE / slope;
    }
  }
  return moves;
}
