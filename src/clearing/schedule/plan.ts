import type { Curve } from '../../market/curve.js';
import type { Orders, ReserveProduct } from '../../market/messages.js';
import type { Cleared } from '../network/nodal.js';

/** Orders by interval and then agent. */
export type DayBook = readonly (readonly Curve[])[];

/** What each agent sent with its day's orders. */
export type DayOrders = readonly (Orders | undefined)[];

export interface ReserveBook {
  readonly product: ReserveProduct;
  readonly book: DayBook;
}

/** One auction that has cleared but is not yet on record. */
export interface Planned extends Cleared {
  /** The orders as they were held to what can be delivered. */
  readonly curves: readonly Curve[];
}

/** What the ISO plans for a unit, by interval. */
export interface Schedule {
  readonly on: readonly boolean[];
  readonly outputs: readonly number[];
}

/** A day-ahead result. */
export interface DayPlan {
  readonly energy: readonly Planned[];
  /** The rest is there only where the day clears as one problem. By product and then interval. */
  readonly reserves?: readonly (readonly Planned[])[];
  /** By agent. */
  readonly schedules?: ReadonlyMap<number, Schedule>;
  /** The most by which another commitment could be cheaper, as a share of the cost. */
  readonly gap?: number;
}
