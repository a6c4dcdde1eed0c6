import type { Curve } from '../../market/curve.js';
import type { Limits, PlantLimits, Switching } from '../../market/limits.js';
import type { MarketRules, Product } from '../../market/rules.js';

/** A plant or a store that the ISO holds to its limits. */
export interface Resource<Kind extends Limits = Limits> {
  readonly agent: number;
  readonly limits: Kind;
  /** Its orders are a financial position, so that only its reserve is bound by its limits. */
  readonly financial?: boolean;
}

export type Plant = Resource<PlantLimits>;

export interface Reserve {
  readonly name: Product;
  readonly direction: 'up' | 'down';
  /** The time within which it must be delivered, in intervals. */
  readonly span: number;
}

/** MW of one reserve product that a plant holds. */
export interface Holding {
  readonly product: Reserve;
  readonly power: number;
  /** What the ISO would add to the plant's offer before it takes those MW for energy. */
  readonly worth: number;
}

/** One interval or, when looking into tomorrow, several taken as one. */
export interface Period {
  /** In intervals from today's start. */
  readonly start: number;
  readonly length: number;
  /** The hours in one interval. */
  readonly hours: number;
  /** By agent: its energy order, and its true cost up to its available power. */
  readonly curves: readonly Curve[];
  readonly physical: readonly Curve[];
  /** While reserve is being bought: its orders, by product and then agent. */
  readonly offers?: readonly (readonly Curve[])[];
  /** Once it has been bought: what each resource holds, the most valuable first. */
  readonly holdings?: readonly (readonly Holding[])[];
}

export function isPlant(resource: Resource): resource is Plant {
  return resource.limits.type === 'plant';
}

/** A limit on its starts or stops counts as a ramp. */
export function hasRamps({ limits, financial }: Resource): boolean {
  if (financial || limits.type !== 'plant') return false;
  return (
    (limits.rampUp ?? limits.rampDown ?? limits.switching?.startLimit ?? limits.switching?.stopLimit) !== undefined
  );
}

export function hasMinimum({ limits }: Plant): boolean {
  return limits.minOutput > 0 || limits.mustTake !== undefined;
}

export function isSwitched(resource: Resource): resource is Resource<PlantLimits & { switching: Switching }> {
  return !resource.financial && isPlant(resource) && resource.limits.switching !== undefined;
}

/** Whether what it does in one interval limits what it can do in the next. */
export function isCoupled(resource: Resource): boolean {
  return hasRamps(resource) || isSwitched(resource) || (!isPlant(resource) && !resource.financial);
}

/** The intervals within which every plant can ramp to any output, and at least one. */
export function rampTime(resources: readonly Resource[]): number {
  return resources.reduce((most, { limits }) => Math.max(most, (limits.type === 'plant' && limits.rampTime) || 0), 1);
}

/** A plant that states no limits has only its available power. */
export const NO_LIMITS: PlantLimits = { type: 'plant', initial: {}, minOutput: 0 };

/** The limits that the market keeps, if any are left. Without commitment nothing holds a plant on or off. */
export function limitsUnder({ commitment }: MarketRules, stated: Limits): Limits | undefined {
  if (stated.type === 'store') return stated;
  const { switching, mustRun, rampUp, rampDown, reserveCapacity, initial } = stated;
  const dropped = switching !== undefined && !commitment;
  if ((!switching || dropped) && !mustRun && (rampUp ?? rampDown ?? reserveCapacity) === undefined) return undefined;
  const minOutput = dropped ? 0 : stated.minOutput;
  const output =
    initial.on === false ? 0 : initial.output === undefined ? undefined : Math.max(minOutput, initial.output);
  return { ...stated, minOutput, switching: dropped ? undefined : switching, initial: { ...initial, output } };
}
