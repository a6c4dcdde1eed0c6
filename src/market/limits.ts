// What a plant, a store or a flexible load can do. An agent states this each morning, and `clearing/physics` alone reads it.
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

/** What a start costs after at least so many intervals off. */
export interface ColderStart {
  readonly intervals: number;
  readonly cost: number;
}

/** What it takes to switch a plant on and off. Times are in intervals. */
export interface Switching {
  readonly startCost: number;
  /** Ever later, and ever dearer. */
  readonly colderStarts?: readonly ColderStart[];
  /** The most MW in the first, and in the last, interval of a run. Without them its ramps decide. */
  readonly startLimit?: number;
  readonly stopLimit?: number;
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
  /** By interval, today and tomorrow: the MW that it produces at least, as far as they are available. */
  readonly mustTake?: readonly number[];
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
  /** Only if it offers reserve: its MW each way, and the most MW of reserve in each direction. */
  readonly reserve?: { readonly power: number; readonly chargePower: number; readonly capacity?: number };
}

/** Only a load that offers reserve states any. What it can give up changes by the interval, and comes with its orders. */
export interface LoadLimits {
  readonly type: 'load';
  readonly initial: Standing;
  readonly reserveCapacity?: number;
}

export type Limits = PlantLimits | StoreLimits | LoadLimits;

/** What a load can give up for some time. */
export interface Reduction {
  /** The MW that it must go on drawing. */
  readonly least: number;
  /** The most MW that it can do without. */
  readonly most: number;
}

/** A load's reduction in one interval, for the time of each reserve product. */
export type Flexibility = readonly (Reduction & { readonly product: string })[];

/** What a start costs after so many whole intervals off. A plant that has been off for longer than is known is cold. */
export function startCostAfter(
  { startCost, colderStarts }: Pick<Switching, 'startCost' | 'colderStarts'>,
  off = Infinity,
): number {
  return colderStarts?.findLast(({ intervals }) => off >= intervals)?.cost ?? startCost;
}

/** The MWh that a store holds after selling `power` MW, or buying where that is negative. */
export function storedAfter(store: StoreLimits, stored: number, power: number, hours: number): number {
  const taken = hours * (power > 0 ? power / store.dischargeEfficiency : power * store.chargeEfficiency);
  return clamp(stored - taken, store.min, store.max);
}
