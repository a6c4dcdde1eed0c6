import type { Point, PriceLimits } from '../../../market/curve.js';
import { mean, quantile, variance } from '../../../math/statistics.js';
import { tableDemand, type ResidualDemand } from '../../../theory/supply-function/demand.js';
import { normalShock, type Shock } from '../../../theory/supply-function/shock.js';

/** One past auction: what was published, and the generator's own award. */
export interface Observation {
  readonly price: number;
  readonly volume: number;
  readonly expectedDemand: number;
  readonly own: number;
}

export interface Estimate {
  readonly demand: ResidualDemand;
  shock(expectedDemand: number): Shock;
}

const GROUPS = 4;
const LEAST_IN_GROUP = 6;

function median(values: readonly number[]): number {
  return quantile(Float64Array.from(values).sort(), 0.5);
}

/**
 * Points of price and rivals' supply. Auctions are grouped by volume, which moves with demand, and not by price, which
 * also moves with the rivals' own wind and outages. Medians keep a price spike from bending the curve.
 */
function rivalSupply(observations: readonly Observation[]): Point[] {
  const sorted = observations.toSorted((a, b) => a.volume - b.volume);
  const groups = Math.min(GROUPS, Math.floor(sorted.length / LEAST_IN_GROUP));
  const points: Point[] = [];
  for (let i = 0; i < groups; i++) {
    const group = sorted.slice((i * sorted.length) / groups, ((i + 1) * sorted.length) / groups);
    const price = median(group.map((one) => one.price));
    const supply = median(group.map(({ volume, own }) => volume - own));
    const [lastPrice, lastSupply] = points.at(-1) ?? [-Infinity, -Infinity];
    if (price > lastPrice + 1e-6 && supply > lastSupply + 1e-6) points.push([price, supply]);
  }
  return points;
}

/** Expected demand less rivals' supply, plus a normal shock. Nothing where the past shows no slope. */
export function estimateResidualDemand(
  observations: readonly Observation[],
  limits: PriceLimits,
): Estimate | undefined {
  // At a limit, rationing and not the offers decided the awards.
  const inside = observations.filter(({ price }) => price > limits.priceFloor && price < limits.priceCap);
  const points = rivalSupply(inside).map(([price, supply]): Point => [price, -supply]);
  if (points.length < 2) return undefined;
  const demand = tableDemand(points, limits);
  const errors = inside.map(({ price, own, expectedDemand }) => own - expectedDemand - demand.at(price));
  const [bias, sd] = [mean(errors), Math.sqrt(variance(errors))];
  return { demand, shock: (expectedDemand) => normalShock(expectedDemand + bias, sd) };
}
