import type { Day } from './calendar.js';
import type { Contract, Hedge, Terms } from './contracts.js';
import type { Curve } from './curve.js';
import type { Flexibility, Limits } from './limits.js';
import type { Product, Stage } from './rules.js';

/** A price for each interval of a day; null where there was no order to make one. */
export type Prices = readonly (number | null)[];

/** What was published about an earlier day, at the agent's node. */
export interface PastDay {
  readonly date: string;
  readonly clock: readonly number[];
  readonly dayAhead: Prices;
  readonly realTime: Prices;
  /** MW cleared in the whole market. */
  readonly dayAheadVolume: readonly number[];
  readonly realTimeVolume: readonly number[];
  readonly expectedDemand: readonly number[];
  readonly expectedVariableOutput?: readonly number[];
  /**
   * By interval: all orders but the stores' added up, as net supply against price, with 0 MW at what was cleared. They
   * are there for the last three days, at nodes where a strategy `readsCurves`, and take no account of congestion.
   */
  readonly curves?: { readonly dayAhead: readonly Curve[]; readonly realTime: readonly Curve[] };
}

// From the engine to an agent.

/** New knowledge of a series: a day ahead its forecast for today and tomorrow, later its value in one interval. */
export interface Reveal {
  readonly type: 'reveal';
  readonly stage: Stage;
  readonly interval?: number;
  readonly series: string;
  readonly values: readonly number[];
}

/** Something that has just happened to the agent, such as a vehicle's arrival. */
export interface Happening {
  readonly type: 'happening';
  readonly interval: number;
  readonly data: unknown;
}

export interface Open {
  readonly type: 'open';
  readonly day: Day;
  /** Oldest first. */
  readonly history: readonly PastDay[];
  readonly hedges: readonly Hedge[];
  /** For a plant whose support rests on a mean over a period: what the days so far suggest that it will be. */
  readonly supportReference?: number;
}

export type TalkStage = 'contracting' | 'intermediate' | 'real-time';

/** One round of an exchange between agents. Round 0 goes to all who talk at this stage, later ones to those with mail. */
export interface Talk {
  readonly type: 'talk';
  readonly stage: TalkStage;
  /** 0 while contracting. */
  readonly interval: number;
  readonly round: number;
  readonly mail: readonly Mail[];
}

/** Asks for a day's orders. */
export interface DayCall {
  readonly type: 'day-call';
  readonly product: Product;
  /** The sum of all agents' declared load, in MW. */
  readonly expectedDemand: readonly number[];
  /** The sum of all declared variable output, where there is any. */
  readonly expectedVariableOutput?: readonly number[];
  /** For how many of tomorrow's intervals the ISO wants to know what the agent expects to order. */
  readonly lookAhead?: number;
  /** For how long a reserve product must last, if not for one interval. */
  readonly sustainHours?: number;
}

/** Asks for one interval's order. An agent that sends none lets its last energy order for the interval stand. */
export interface Call {
  readonly type: 'call';
  readonly stage: 'intermediate' | 'real-time';
  readonly product: Product;
  readonly interval: number;
}

/** The agent's positions after an auction, for the intervals from `interval` on. */
export interface Award {
  readonly type: 'award';
  readonly stage: Stage;
  readonly product: Product;
  readonly interval: number;
  readonly prices: Prices;
  readonly powers: readonly number[];
}

/** Asks the ISO how much of its reserve to call. */
export interface Contingency {
  readonly type: 'contingency';
  readonly interval: number;
  /** Each loss of scheduled supply, in MW. */
  readonly losses: readonly number[];
  readonly held: number;
}

/** Asks the parties to an interval's demand response what can really be reduced. */
export interface ResponseCheck {
  readonly type: 'response-check';
  readonly interval: number;
}

/** MW delivered under the agent's demand response contracts, in place of those called. Negative for their buyer. */
export interface Delivery {
  readonly type: 'delivery';
  readonly interval: number;
  readonly power: number;
  /** The part of it under programmes. */
  readonly program: number;
}

/** How the ISO ran a plant in each interval. */
export interface Operation {
  /** Only where the ISO switches it. */
  readonly on?: readonly boolean[];
  /** Above the position where some could not be sold. */
  readonly outputs: readonly number[];
}

/** The day's end: real-time results, and net receipts. */
export interface Statement {
  readonly type: 'statement';
  readonly prices: Prices;
  readonly powers: readonly number[];
  readonly market: number;
  readonly contracts: number;
  /** For an agent that stated a plant's limits. */
  readonly operation?: Operation;
}

export type Inbound =
  Reveal | Happening | Open | Talk | DayCall | Call | Award | Contingency | ResponseCheck | Delivery | Statement;

// From an agent.

/** A kind of reserve that clears together with energy. */
export interface ReserveProduct {
  readonly name: Product;
  readonly direction: 'up' | 'down';
  /** The time within which it must be delivered; by default one interval. */
  readonly minutes?: number;
  readonly nodes?: readonly string[];
  /** For how long a store or a load must be able to deliver it; by default one interval. */
  readonly sustainHours?: number;
  readonly nonSpinning?: boolean;
  readonly standsInFor?: Product;
}

/** Answers `open`. An agent that only trades energy and has no load need send none. */
export interface Declaration {
  /** Expected consumption in each interval, in MW. */
  readonly load?: readonly number[];
  /** MW that wind, sun or a river is expected to make available, today and tomorrow. */
  readonly variableOutput?: readonly number[];
  /** Auctions that it needs held besides those for energy. */
  readonly opens?: readonly Product[];
  readonly talks?: readonly TalkStage[];
  readonly limits?: Limits;
  /** It stands for a wider market, whose price holds whether or not anything trades. */
  readonly quotes?: boolean;
  readonly readsCurves?: boolean;
  /** The firm that orders for it. What one of its agents learns may change the orders of all. */
  readonly firm?: string;
  /** Only from the ISO. */
  readonly reserves?: readonly ReserveProduct[];
}

/** Makes the first MW of the agent's own orders for some intervals all or nothing, at one price. */
export interface BlockOrder {
  /** The day's intervals: from the first, up to but not including the second. */
  readonly window: readonly [number, number];
  /** MW in each interval, as far as the interval's order reaches. Negative power buys. */
  readonly power: number;
  /** Per MWh, on average over the block. */
  readonly price: number;
  /** The least share of it that may be accepted, the same in all its intervals. By default 1. */
  readonly minShare?: number;
  readonly id?: string;
  /** The `id` of an earlier block. This one is accepted to no greater share, and its gain may cover that one's loss. */
  readonly parent?: string;
  /** Of the agent's blocks with this name at most one is accepted, so they can all offer the same MW. */
  readonly group?: string;
}

export interface Orders {
  readonly type: 'orders';
  readonly curves: readonly Curve[];
  /** The orders hold for the later stages too, unless something new is revealed to the agent. */
  readonly standing: boolean;
  /**
   * What is true, where that differs from the orders: a plant's cost up to its available power, or the power that a
   * load expects to take.
   */
  readonly physical?: readonly Curve[];
  readonly blockOrders?: readonly BlockOrder[];
  /** The curves are not bound by the agent's physics. */
  readonly financial?: boolean;
  /** What it expects to order in tomorrow's first intervals. Null, or nothing, means the same as today. */
  readonly ahead?: readonly (Curve | null)[];
  /** By interval, from a load that has offered reserve. */
  readonly flexibility?: readonly Flexibility[];
}

/** Answers `response-check`. */
export interface Reducible {
  /** The most MW that it can deliver as a seller, and by which it can be reduced as a buyer. */
  readonly capacity: number;
  readonly load: number;
  /** If it has customers: the MW that they offer their LSE under a programme, and the money that they ask for them. */
  readonly customers?: { readonly lse?: string; readonly power: number; readonly asks: number };
}

/** The agent's own account of a day. Money is for the day, energy in MWh. */
export interface Report {
  /** From retail customers. */
  readonly revenue?: number;
  /** Fuel, no-load and start costs. */
  readonly productionCost?: number;
  /** Discomfort, penalties, wear, and purchases outside the market. */
  readonly otherCost?: number;
  readonly served?: number;
  readonly unserved?: number;
  /** Output that could be neither avoided nor sold. */
  readonly surplus?: number;
  /** Figures that the summary adds up over the days. */
  readonly metrics?: Readonly<Record<string, number>>;
  /** A value for each interval, such as `storedEnergy` at its end, for `states.csv`. */
  readonly states?: Readonly<Record<string, readonly number[]>>;
  readonly warnings?: readonly string[];
}

export function ownResult({ revenue = 0, productionCost = 0, otherCost = 0 }: Report): number {
  return revenue - productionCost - otherCost;
}

/** What a strategy may send while talking. */
export type Post =
  | { readonly type: 'letter'; readonly to: string; readonly topic: string; readonly body: unknown }
  | { readonly type: 'propose'; readonly terms: Terms }
  | { readonly type: 'accept'; readonly contract: string }
  /** By the buyer, for the present interval. `fee` is a sum on top of the strike, paid as far as the call is delivered. */
  | { readonly type: 'exercise'; readonly contract: string; readonly power: number; readonly fee?: number }
  /** While contracting: MW to add, in each interval, to the load that it declared. */
  | { readonly type: 'revise-load'; readonly changes: readonly number[] }
  /** To the contract's other party. */
  | { readonly type: 'pay'; readonly contract: string; readonly amount: number };

export type Mail =
  | { readonly type: 'letter'; readonly from: string; readonly topic: string; readonly body: unknown }
  | { readonly type: 'proposed' | 'signed'; readonly contract: Contract }
  | { readonly type: 'exercised'; readonly contract: Contract; readonly interval: number; readonly power: number };

export type Outbound = { readonly from: string } & (
  | ({ readonly type: 'declare' } & Declaration)
  | Orders
  | { readonly type: 'order'; readonly curve: Curve; readonly physical?: Curve; readonly flexibility?: Flexibility }
  /** With `prepaid`, the reserve's price already covered the called energy. */
  | { readonly type: 'reserve-call'; readonly share: number; readonly prepaid: boolean }
  | ({ readonly type: 'reducible' } & Reducible)
  | ({ readonly type: 'report' } & Report)
  | Post
);

export type Reply = Outbound | readonly Outbound[] | undefined;

/** Messages are the only way in or out of an agent. */
export interface Agent {
  receive(message: Inbound): Reply | Promise<Reply>;
  /** Its state between two days, as plain data. */
  save(): unknown;
}
