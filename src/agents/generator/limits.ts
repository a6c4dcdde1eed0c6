import { startCostAfter, type ColderStart, type PlantLimits, type Switching } from '../../market/limits.js';
import type { MarketRules } from '../../market/rules.js';
import type { GeneratorConfig } from './schema.js';

/** How a plant ended yesterday. */
export interface GeneratorState {
  readonly output?: number;
  /** Under commitment: whether it was on, and for how many hours that had been so, if not since before the run. */
  readonly on?: boolean;
  readonly hours?: number;
}

/** Whether being on or off is a decision of its own, apart from its output. */
export function isSwitched(config: GeneratorConfig): boolean {
  const { mustRun, minOutput, startCost, noLoadCost, minUpHours, minDownHours } = config;
  if (mustRun) return false;
  if ((config.colderStarts ?? config.startLimit ?? config.stopLimit) !== undefined) return true;
  return Boolean(minOutput || startCost || noLoadCost || minUpHours || minDownHours);
}

export function isFast({ fastStart, minUpHours, minDownHours }: GeneratorConfig): boolean {
  return fastStart ?? Math.max(minUpHours, minDownHours) <= 1;
}

const intervalsFor = (hours: number, step: number): number => Math.max(1, Math.ceil(hours / step - 1e-9));

function intervalsIn(hours: number | undefined, step: number): number | undefined {
  return hours === undefined ? undefined : Math.floor(hours / step + 1e-9);
}

function colderStartsOf({ colderStarts }: GeneratorConfig, step: number): ColderStart[] | undefined {
  return colderStarts?.map(({ hoursOff, cost }) => ({ intervals: intervalsFor(hoursOff, step), cost }));
}

/** What a start costs after so many hours off, where that is known. */
export function startCostOf(config: GeneratorConfig, hours: number | undefined, step: number): number {
  const { startCost } = config;
  if (!config.colderStarts) return startCost;
  return startCostAfter({ startCost, colderStarts: colderStartsOf(config, step) }, intervalsIn(hours, step));
}

function switchingOf(config: GeneratorConfig, step: number): Switching {
  const { startCost, noLoadCost, minUpHours, minDownHours, startLimit, stopLimit } = config;
  const minUp = intervalsFor(minUpHours, step);
  const minDown = intervalsFor(minDownHours, step);
  const colderStarts = colderStartsOf(config, step);
  return { startCost, noLoadCost, minUp, minDown, fast: isFast(config), colderStarts, startLimit, stopLimit };
}

/** The most MW of reserve that it offers, and at what cost. */
export function reserveTerms({ reserve, capacity, availability }: GeneratorConfig): {
  capacity: number;
  price: number;
} {
  if (typeof reserve === 'object') return { capacity: reserve.capacity ?? Infinity, price: reserve.price };
  return {
    capacity: (reserve ?? (typeof capacity === 'number' && typeof availability === 'number')) ? Infinity : 0,
    price: 0,
  };
}

/** Whether more than its available power limits it. Being switched matters only to an ISO that commits plants. */
export function hasLimits(config: GeneratorConfig, { commitment }: MarketRules): boolean {
  const { mustRun, rampUp, rampDown, reserve } = config;
  if (mustRun || (commitment && isSwitched(config))) return true;
  return (rampUp ?? rampDown ?? (typeof reserve === 'object' ? reserve.capacity : undefined)) !== undefined;
}

/** What it tells the ISO each morning. `step` is in hours. */
export function limitsOf(
  config: GeneratorConfig,
  { output, on, hours }: GeneratorState,
  step: number,
  size: () => number,
  mustTake?: readonly number[],
): PlantLimits {
  const { minOutput, mustRun, rampUp, rampDown, reserve } = config;
  const reserveCapacity = typeof reserve === 'object' ? reserve.capacity : undefined;
  const slower = Math.min(rampUp ?? Infinity, rampDown ?? Infinity);
  return {
    type: 'plant',
    initial: {
      on: on ?? (output === undefined ? undefined : output > 0),
      intervals: intervalsIn(hours, step),
      output,
    },
    minOutput,
    mustTake,
    rampUp: rampUp && rampUp * step,
    rampDown: rampDown && rampDown * step,
    rampTime: slower < Infinity ? Math.ceil(size() / (slower * step)) : undefined,
    switching: isSwitched(config) ? switchingOf(config, step) : undefined,
    mustRun: mustRun || undefined,
    reserveCapacity,
  };
}
