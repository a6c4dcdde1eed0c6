import type { Curve } from '../../market/curve.js';
import type { Flexibility, Limits, LoadLimits, PlantLimits, StoreLimits, Switching } from '../../market/limits.js';
import type { MarketRules, Product } from '../../market/rules.js';

/** A plant, a store or a load that the ISO holds to its limits. */
export interface Resource<Kind extends Limits = Limits> {
  readonly agent: number;
  readonly limits: Kind;
  /** Its orders are a financial position, so that only its reserve is bound by its limits. */
  readonly financial?: boolean;
}

export type Plant = Resource<PlantLimits>;
export type Store = Resource<StoreLimits>;
export type Load = Resource<LoadLimits>;

export type Direction = 'up' | 'down';

export interface Reserve {
  readonly name: Product;
  readonly direction: Direction;
  /** The time within which it must be delivered, in intervals. */
  readonly span: number;
  /** For how long a store or a load must be able to deliver it. */
  readonly sustainHours: number;
  /** A fast plant that is off may hold it. */
  readonly nonSpinning?: boolean;
  readonly standsInFor?: Product;
}

/** MW of one reserve product that a resource holds. */
export interface Holding {
  readonly product: Reserve;
  readonly power: number;
  /** What the ISO would add to the plant's offer before it takes those MW for energy. */
  readonly worth: number;
}

/** The MWh of charge or, downward, of room that a store must have left at a period's end, for its later reserve. */
export interface Margin {
  readonly direction: Direction;
  readonly energy: number;
  readonly worth: number;
  /** MWh that are called in this period. Later reserve does not hold them back, so `energy` leaves them out. */
  readonly called?: number;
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
  /** By agent, for the stores and for the loads that offer reserve. */
  readonly margins?: ReadonlyMap<number, readonly Margin[]>;
  readonly flexibility?: ReadonlyMap<number, Flexibility>;
}

/** The period with some orders changed. If none is, it is the very same period. */
export function withOrders(
  period: Period,
  agents: Iterable<number>,
  change: (order: Curve, agent: number) => Curve,
): Period {
  let curves: Curve[] | undefined;
  for (const agent of agents) {
    const order = change(period.curves[agent], agent);
    if (order !== period.curves[agent]) (curves ??= period.curves.slice())[agent] = order;
  }
  return curves ? { ...period, curves } : period;
}

export function totalOf(holdings: readonly Holding[], direction?: Direction): number {
  let total = 0;
  for (const { product, power } of holdings) if (!direction || product.direction === direction) total += power;
  return total;
}

export function isPlant(resource: Resource): resource is Plant {
  return resource.limits.type === 'plant';
}

/** A limit on its starts or stops counts as a ramp. */
export function isStore(resource: Resource): resource is Store {
  return resource.limits.type === 'store';
}

export function isLoad(resource: Resource): resource is Load {
  return resource.limits.type === 'load';
}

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
  return hasRamps(resource) || isSwitched(resource) || (isStore(resource) && !resource.financial);
}

/** The intervals within which every plant can ramp to any output, and at least one. */
export function rampTime(resources: readonly Resource[]): number {
  return resources.reduce((most, { limits }) => Math.max(most, (limits.type === 'plant' && limits.rampTime) || 0), 1);
}

/** A plant that states no limits has only its available power. */
export const NO_LIMITS: PlantLimits = { type: 'plant', initial: {}, minOutput: 0 };

/** The limits that the market keeps, if any are left. Without commitment nothing holds a plant on or off. */
export function limitsUnder({ commitment }: MarketRules, stated: Limits): Limits | undefined {
  if (stated.type !== 'plant') return stated;
  const { switching, mustRun, rampUp, rampDown, reserveCapacity, initial } = stated;
  const dropped = switching !== undefined && !commitment;
  if ((!switching || dropped) && !mustRun && (rampUp ?? rampDown ?? reserveCapacity) === undefined) return undefined;
  const minOutput = dropped ? 0 : stated.minOutput;
  const output =
    initial.on === false ? 0 : initial.output === undefined ? undefined : Math.max(minOutput, initial.output);
  return { ...stated, minOutput, switching: dropped ? undefined : switching, initial: { ...initial, output } };
}
