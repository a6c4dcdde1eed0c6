import { leastAt, type Curve } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import type { Highs } from '../../math/solver.js';
import type { Cleared } from '../network/nodal.js';
import type { Holding, Period, Reserve, Resource } from '../physics/resource.js';
import type { Block, Draft, Market } from '../session.js';

/** Orders by interval and then agent. */
export type DayBook = readonly (readonly Curve[])[];

/** What is left to decide about a plant in one period. With `stay` it may remain on, but not start. */
export type Choice = 'on' | 'off' | 'stay' | 'free';

/** By period and then resource: whether the ISO wants it on. */
export type Commitment = readonly (readonly boolean[])[];

/** What stays the same all day. */
export interface System {
  readonly market: Market;
  /** Loaded only for a day that may need it. */
  readonly highs?: Highs;
  readonly resources: readonly Resource[];
  /** The agents that have declared a load. */
  readonly loads: readonly number[];
  readonly products: readonly Reserve[];
  readonly draft?: Draft;
}

/** Some periods to clear together. Lists by resource follow `resources`. */
export interface Problem extends System {
  /** How each resource stands before the first period. */
  readonly from: readonly Standing[];
  readonly periods: readonly Period[];
  /** By default every plant that can be switched is free. */
  readonly choice?: (resource: number, period: number) => Choice;
  /** Where `choice` only saves work: what no commitment can cost less than, whether it keeps to that or not. */
  readonly bound?: number;
  /** The ISO is planning for the load that it expects, which comes before any cost. */
  readonly firm?: boolean;
  /** What must still be within reach after the last period. */
  readonly next?: { readonly period: Period; readonly step: Step };
  /** Any commitment will do, however wide its gap: it is only to show which blocks would lose. */
  readonly rough?: boolean;
  /** Blocks to choose from, and selections of them that are ruled out. */
  readonly blocks?: readonly Block[];
  readonly ruledOut?: readonly (readonly Block[])[];
}

/** One auction that has cleared but is not yet on record. */
export interface Auctioned extends Cleared {
  /** The orders as they were held to what can be delivered. */
  readonly curves: readonly Curve[];
  /** Its price holds even if nothing trades, since what it was to buy was bought as a better product. */
  readonly quoted?: boolean;
}

/** One period of a schedule. */
export interface Step extends Auctioned {
  /** By resource, at its end. */
  readonly standings: readonly Standing[];
  /** By resource: the reserve that it can deliver beside this energy. */
  readonly holdings?: readonly (readonly Holding[])[];
  /** By product, where reserve was bought. */
  readonly reserves?: readonly Auctioned[];
  /** Its prices come from a program, and take in other periods or products. */
  readonly coupled?: boolean;
}

export function fixedTo(commitment: Commitment): Problem['choice'] {
  return (resource, period) => (commitment[period][resource] ? 'on' : 'off');
}

/** The periods that are single intervals. They come first, and only they are dispatched. */
export function intervalsOf(periods: readonly Period[]): readonly Period[] {
  const end = periods.findIndex(({ length }) => length > 1);
  return end < 0 ? periods : periods.slice(0, end);
}

/** Less shed load than this, in MW over all intervals, is rounding error. */
export const TRACE = 1e-5;

/** MW of load that bid the cap and went without, added up over the steps. */
export function shedIn({ loads, market }: System, steps: readonly Auctioned[]): number {
  let shed = 0;
  for (const { curves, powers } of steps) {
    for (const agent of loads) shed += Math.max(0, powers[agent] - leastAt(curves[agent], market.rules.priceCap));
  }
  return shed;
}
