// What a plant or a store can do. An agent states this each morning, and `clearing/physics` alone reads it.
import { clamp } from '../math/statistics.js';

/** How a plant or a store stands at the end of an interval. Before a run's first, any of it may be unknown. */
export interface Standing {
  readonly on?: boolean;
  /** For how many intervals it has been on, or off. Without this, for long enough to switch. */
  readonly intervals?: number;
  /** MW, with any that were spilled. */
  readonly output?: number;
  /** MWh. */
  readonly stored?: number;
}

/** What it takes to switch a plant on and off. Times are in intervals. */
export interface Switching {
  readonly startCost: number;
  /** Per hour. */
  readonly noLoadCost: number;
  readonly minUp: number;
  readonly minDown: number;
  /** Whether real time may start it. */
  readonly fast: boolean;
}

/** Its available power changes by the interval, and is the top of its `physical` curve. */
export interface PlantLimits {
  readonly type: 'plant';
  readonly initial: Standing;
  /** MW while it is on. */
  readonly minOutput: number;
  /** MW per interval. */
  readonly rampUp?: number;
  readonly rampDown?: number;
  /** The intervals that its slower ramp takes over its whole capacity. */
  readonly rampTime?: number;
  /** Without this it is on whenever it is available. */
  readonly switching?: Switching;
  readonly mustRun?: boolean;
  /** The most MW of reserve in each direction, over all products. */
  readonly reserveCapacity?: number;
}

export interface StoreLimits {
  readonly type: 'store';
  readonly initial: Standing;
  /** The least and most MWh that it may hold. */
  readonly min: number;
  readonly max: number;
  readonly chargeEfficiency: number;
  readonly dischargeEfficiency: number;
}

export type Limits = PlantLimits | StoreLimits;

/** The MWh that a store holds after selling `power` MW, or buying where that is negative. */
export function storedAfter(store: StoreLimits, stored: number, power: number, hours: number): number {
  const taken = hours * (power > 0 ? power / store.dischargeEfficiency : power * store.chargeEfficiency);
  return clamp(stored - taken, store.min, store.max);
}
