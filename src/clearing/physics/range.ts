// The energy that a resource can deliver in an interval, given how it stood in the one before.
import { mostAt, topOf, type PriceLimits } from '../../market/curve.js';
import { storedAfter, type PlantLimits, type Standing } from '../../market/limits.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { isPlant, type Period, type Plant, type Resource } from './resource.js';

export type Range = readonly [low: number, high: number];

/** MW that a solver's result may be off by. */
export const SLACK = 1e-6;

/** MW per interval. A plant can always start to, and stop from, its minimum output. */
export function rampsOf(limits: PlantLimits): Record<'up' | 'down' | 'start' | 'stop', number> {
  const { minOutput, switching, rampUp: up = Infinity, rampDown: down = Infinity } = limits;
  const start = switching?.startLimit ?? Math.max(minOutput, up);
  return { up, down, start, stop: switching?.stopLimit ?? Math.max(minOutput, down) };
}

export function availableIn({ physical }: Period, { agent }: Resource): number {
  return topOf(physical[agent]);
}

/** The least MW while it is on. */
export function minimumIn(period: Period, plant: Plant): number {
  const { minOutput, mustTake } = plant.limits;
  return mustTake ? Math.max(minOutput, Math.min(mustTake[period.start], availableIn(period, plant))) : minOutput;
}

export function isAvailable(plant: Plant, period: Period): boolean {
  return period.physical[plant.agent].length > 0 && availableIn(period, plant) >= plant.limits.minOutput - NEGLIGIBLE;
}

/** The ISO starts no plant whose minimum output would cost more than the cap, unless it is offered for less. */
export function isWorthStarting({ agent, limits }: Plant, period: Period, { priceCap }: PriceLimits): boolean {
  const offered = Math.max(topOf(period.curves[agent]), mostAt(period.physical[agent], priceCap));
  return offered >= limits.minOutput - NEGLIGIBLE;
}

/** Where its ramps alone would let a plant go. */
export function rampRange(limits: PlantLimits, { on, output }: Standing): Range {
  const { up, down, start } = rampsOf(limits);
  if (on === false) return [-Infinity, start];
  return output === undefined ? [-Infinity, Infinity] : [output - down, output + up];
}

/** The least and most MW of a store, or of a plant that is on. A plant that has less available drops at once. */
export function rangeOf(resource: Resource, standing: Standing, period: Period): Range {
  const { limits, financial } = resource;
  if (financial || limits.type === 'load') return [-Infinity, Infinity];
  if (limits.type === 'store') {
    const room = (limits.max - standing.stored!) / limits.chargeEfficiency;
    const content = (standing.stored! - limits.min) * limits.dischargeEfficiency;
    return [-room / period.hours, content / period.hours];
  }
  const available = availableIn(period, resource);
  const [low, high] = rampRange(limits, standing);
  return [Math.min(Math.max(low, minimumIn(period, resource as Plant)), available), Math.min(high, available)];
}

export function isRested({ switching }: PlantLimits, { on, intervals = Infinity }: Standing): boolean {
  return on !== false || intervals >= (switching?.minDown ?? 0);
}

/**
 * Whether it is on in a period. `wanted` says whether the ISO has committed it for so many intervals from now. It stays
 * on where it cannot stop, or could not be back in time.
 */
export function runs(
  resource: Resource,
  standing: Standing,
  period: Period,
  wanted: (ahead: number) => boolean,
): boolean {
  if (!isPlant(resource) || resource.financial) return true;
  const { limits } = resource;
  if (!isAvailable(resource, period)) return false;
  if (!limits.switching) return true;
  if (!standing.on) return wanted(0) && isRested(limits, standing);
  const { minUp, minDown } = limits.switching;
  if ((standing.intervals ?? Infinity) < minUp || (standing.output ?? 0) > rampsOf(limits).stop + SLACK) return true;
  for (let ahead = 0; ahead < minDown; ahead++) if (wanted(ahead)) return true;
  return false;
}

/** How it stands after a period at `output` MW. */
export function after({ limits }: Resource, standing: Standing, period: Period, on: boolean, output: number): Standing {
  if (limits.type === 'store')
    return { on, output, stored: storedAfter(limits, standing.stored!, output, period.hours) };
  return { on, output, intervals: standing.on === !on ? 1 : (standing.intervals ?? Infinity) + 1 };
}
