// What a plant can do and what it costs, worked out from its settings alone.
import type { Stage } from '../../../market/rules.js';
import { clamp } from '../../../math/statistics.js';
import { energyPrice, isPaidAsBid, type Evidence, type Plant } from '../evidence/evidence.js';

/** MW. */
export interface Limits {
  /** Whether the ISO turns it on and off. */
  readonly switched: boolean;
  /** Its least output while it runs, where anything holds it to that. */
  readonly minimum: number;
  /** In one interval. */
  readonly rampUp: number;
  readonly rampDown: number;
  /** In the first and in the last interval of a run, where they are its own and not its ramps'. */
  readonly startLimit?: number;
  readonly stopLimit?: number;
}

export function limitsOf({ rules, day }: Evidence, { config }: Plant): Limits {
  const { mustRun, minOutput, startCost, noLoadCost, minUpHours, minDownHours } = config;
  const { colderStarts, startLimit, stopLimit } = config;
  const hasTerms =
    Boolean(minOutput || startCost || noLoadCost || minUpHours || minDownHours) ||
    (colderStarts ?? startLimit ?? stopLimit) !== undefined;
  const switched = rules.commitment !== undefined && !mustRun && hasTerms;
  return {
    switched,
    minimum: switched || mustRun ? minOutput : 0,
    rampUp: (config.rampUp ?? Infinity) * day.hours,
    rampDown: (config.rampDown ?? Infinity) * day.hours,
    startLimit: switched ? startLimit : undefined,
    stopLimit: switched ? stopLimit : undefined,
  };
}

/** Its limits in one interval, in which `mustTake` may raise its minimum. */
export function limitsAt(evidence: Evidence, plant: Plant, limits: Limits, stage: Stage, t: number): Limits {
  const { mustTake } = plant.config;
  if (!mustTake) return limits;
  const taken = Math.min(evidence.value(plant, mustTake, stage, t), availableTo(evidence, plant, stage, t));
  return { ...limits, minimum: Math.max(limits.minimum, taken) };
}

/** The most output in the interval before a stop. */
export function stopsFrom({ stopLimit, minimum, rampDown }: Limits): number {
  return stopLimit ?? Math.max(minimum, rampDown);
}

/** Only whole intervals count towards the time off. */
export function costOfStart({ day }: Evidence, { config }: Plant, hoursOff: number): number {
  const counted = Math.floor(hoursOff / day.hours + 1e-9) * day.hours;
  const reached = (config.colderStarts ?? []).filter((one) => one.hoursOff <= counted + 1e-9);
  return Math.max(config.startCost, ...reached.map(({ cost }) => cost));
}

/** Its available power, or undefined where it cannot run at all. */
export function runnable(evidence: Evidence, plant: Plant, stage: Stage, t: number): number | undefined {
  const { outages, capacity, availability, minOutput } = plant.config;
  if (outages && evidence.value(plant, outages, stage, t) > 0) return undefined;
  const power = evidence.value(plant, capacity, stage, t) * evidence.value(plant, availability, stage, t);
  return power < minOutput ? undefined : power;
}

export function availableTo(evidence: Evidence, plant: Plant, stage: Stage, t: number): number {
  return runnable(evidence, plant, stage, t) ?? 0;
}

/**
 * The most output after `before`, which is undefined at the start of a run. A start goes straight to the minimum, or to
 * its own limit. `wasOn` is undefined where the tables do not say.
 */
export function reachAfter({ rampUp, minimum, startLimit }: Limits, before = Infinity, wasOn?: boolean): number {
  const ramped = Math.max(before + rampUp, minimum);
  if (startLimit === undefined || wasOn) return ramped;
  return wasOn === false ? startLimit : Math.max(ramped, startLimit);
}

/** The least output after `before` of a plant that goes on running. */
export function leastAfter({ rampDown, minimum }: Limits, available: number | undefined, before?: number): number {
  if (available === undefined) return 0;
  return Math.min(available, Math.max(minimum, (before ?? -Infinity) - rampDown));
}

/** Output is spilled only at the floor price. The mean that pay-as-bid publishes does not show that. */
export function maySpill(evidence: Evidence, stage: Stage, t: number, node: number): boolean {
  const price = energyPrice(evidence, stage, t, node);
  // A grid's price is published even where nothing trades.
  const idle = evidence.volumes
    .of(`${stage} energy`)
    .row(t)
    .every((volume) => volume === 0);
  return isPaidAsBid(evidence, stage) || idle || Number.isNaN(price) || price < evidence.rules.priceFloor + 1e-6;
}

/** The hourly cost of an output, without no-load cost, and the marginal cost there. */
export function costOf(
  evidence: Evidence,
  plant: Plant,
  stage: Stage,
  t: number,
  output: number,
): { hourly: number; marginal: number } {
  const { marginalCost, fuelPrice, carbonPrice, emissionFactor, efficiency, quadraticCost, blocks } = plant.config;
  const fuel =
    evidence.value(plant, fuelPrice, stage, t) + evidence.value(plant, carbonPrice, stage, t) * emissionFactor;
  const base = evidence.value(plant, marginalCost, stage, t);
  let [hourly, marginal, from] = [quadraticCost * output ** 2, 0, -Infinity];
  (blocks ?? [{ price: 0 }]).forEach(({ upTo, price, heatRate = 1 / efficiency }, i, all) => {
    const to = i === all.length - 1 ? Infinity : upTo!;
    const each = base + price + fuel * heatRate;
    hourly += each * (clamp(output, from, to) - clamp(0, from, to));
    if (output >= from) marginal = each + 2 * quadraticCost * output;
    from = to;
  });
  return { hourly, marginal };
}
