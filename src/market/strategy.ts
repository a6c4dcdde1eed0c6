import type { Random } from '../math/random.js';
import type { Day } from './calendar.js';
import type { Contract, Hedge } from './contracts.js';
import type { Curve, Point, PriceLimits } from './curve.js';
import type { BlockOrder, Mail, PastDay, Post, Prices, TalkStage } from './messages.js';
import type { Product, Stage } from './rules.js';

/** What an agent knows of the day so far. */
export interface Today extends PriceLimits {
  readonly agent: string;
  readonly day: Day;
  /** Day-ahead forecasts of its own settings that vary, by key, for today and tomorrow. */
  readonly forecasts: Readonly<Record<string, readonly number[]>>;
  /** Published results of the last 14 days, oldest first. */
  readonly history: readonly PastDay[];
  /** Its financial contracts. */
  readonly hedges: readonly Hedge[];
  /** The ISO's forecast of all load in each interval, in MW, once the day-ahead market has opened. */
  readonly expectedDemand?: readonly number[];
  /** From then on, and for tomorrow too: the MW expected of all plants that burn nothing and follow a series, if any do. */
  readonly expectedVariableOutput?: readonly number[];
  /** At its node, once that market has cleared. */
  readonly dayAheadPrices?: Prices;
  /** At its node, for the intervals in which it has been asked for a real-time order. */
  readonly realTimePrices?: Prices;
}

/** What an agent knows when it makes one order. `Own` holds the facts of its kind. */
export interface View<Own = Readonly<Record<string, unknown>>> {
  readonly today: Today;
  readonly stage: Stage;
  readonly product: Product;
  /** Counted from the day's start. */
  readonly interval: number;
  /** The order that states the agent's true costs or needs. */
  readonly truthful: Curve;
  /** MW of this product sold so far for the interval. An order is for the whole position, not for a change to it. */
  readonly position: number;
  /** The interval's day-ahead energy price, once it is known. */
  readonly dayAheadPrice: number | null;
  /** The ISO's published forecast of all load in the interval, in MW. */
  readonly expectedDemand: number;
  readonly own: Own;
}

export interface TalkView<Own = Readonly<Record<string, unknown>>> {
  readonly today: Today;
  readonly stage: TalkStage;
  readonly interval: number;
  readonly round: number;
  readonly mail: readonly Mail[];
  /** Signed today. */
  readonly contracts: readonly Contract[];
  readonly own: Own;
}

/** How a day went for the agent. Prices and powers are those of energy. */
export interface DayReview {
  readonly today: Today;
  readonly dayAhead: { readonly prices: Prices; readonly powers: readonly number[] };
  readonly realTime: { readonly prices: Prices; readonly powers: readonly number[] };
  readonly profit: number;
}

/** A curve, or its points. `[]` orders nothing. */
export type Order = Curve | readonly Point[];

/** Plain functions of a view, the strategy's memory, which they may change, and its random stream. */
export interface Strategy<Own = Readonly<Record<string, unknown>>, Memory = Record<string, unknown>> {
  /** The memory on the first day: an object of plain data, as JSON can hold it. */
  readonly memory?: Memory;
  order(view: View<Own>, memory: Memory, random: Random): Order | Promise<Order>;
  /** Shows it a product's day-ahead views all at once, before the `order` calls for them. Not for users' files. */
  preview?(views: readonly View<Own>[]): void | Promise<void>;
  /** Makes parts of its day-ahead energy orders all or nothing. Called after the day's `order` calls. */
  blockOrders?(today: Today, memory: Memory, random: Random): readonly BlockOrder[] | Promise<readonly BlockOrder[]>;
  /** Called at the start of each day. */
  plan?(today: Today, memory: Memory, random: Random): void | Promise<void>;
  /** Called at the end of each day. */
  learn?(review: DayReview, memory: Memory, random: Random): void | Promise<void>;
  /** The stages at which `talk` is called even if no mail has come. */
  readonly talks?: readonly TalkStage[];
  talk?(view: TalkView<Own>, memory: Memory, random: Random): readonly Post[] | Promise<readonly Post[]>;
  /** Promises that a day-ahead energy order would be the same at later stages unless a forecast changes. Saves time. */
  readonly steady?: boolean;
  /** Day-ahead energy orders are financial: they may go beyond the agent's physics, in either direction. */
  readonly financial?: boolean;
  /** Asks the market to publish its aggregate curves, from which `forecast` finds the agent's effect on the price. */
  readonly readsCurves?: boolean;
  /** Goes into the run's warnings, once. */
  readonly warning?: string;
}
