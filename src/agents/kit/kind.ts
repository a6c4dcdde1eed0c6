import type { z } from 'zod';
import type { Day } from '../../market/calendar.js';
import type { Curve } from '../../market/curve.js';
import type { Reduction } from '../../market/limits.js';
import type { Award, Declaration, Delivery, Mail, Post, Reducible, Report, TalkStage } from '../../market/messages.js';
import type { Product, Stage } from '../../market/rules.js';
import type { Strategy } from '../../market/strategy.js';
import type { Random } from '../../math/random.js';
import type { Knowledge } from './knowledge.js';

/** An agent's physics: what it can do and what that costs, whatever its strategy wants. */
export interface Body<Own = unknown> {
  /** What it carries from day to day: plain data, changed through immer. It is set anew on a resume. */
  state?: unknown;
  /** Starts a day, whose forecasts it now knows. */
  open?(): Declaration | undefined;
  /** It has learnt a newer value of some series for this interval. */
  revealed?(interval: number): void;
  happened?(interval: number, data: unknown): void;
  /** Follows a round of talks, in which the agent got `mail` and sent `posts`. */
  talked?(interval: number, mail: readonly Mail[], posts: readonly Post[]): void;
  /** Holds what its strategy posts to the facts. */
  vet?<Sent extends Post>(stage: TalkStage, interval: number, posts: Sent[]): Sent[];
  /** Its limits on demand response in real time. Any that it leaves out is 0. */
  reducible?(interval: number): Partial<Reducible>;
  delivered?(delivery: Delivery): void;
  /** Whether it makes orders for a product besides energy. */
  trades?(product: Product): boolean;
  /** The facts of its kind, for its strategy's view. */
  own(interval: number): Own;
  /** The order that states its true costs or needs. */
  truthful(stage: Stage, product: Product, interval: number): Curve;
  /** A short cut for large markets: the day's truthful energy orders, if they are physical and need no `limit`. */
  plainOrders?(): Curve[] | undefined;
  /** A plant's true cost, where its truthful energy order is something else. */
  physical?(interval: number): Curve | undefined;
  /** Why others order its energy for it, if they do. `limit` then gives their order, and it has no say in blocks. */
  readonly represented?: string;
  /** Holds an admitted order to what is possible in its interval alone. The ISO keeps the `limits` that it declares. */
  limit(stage: Stage, product: Product, interval: number, order: Curve): Curve;
  /** For a load: what it expects to take, given its day-ahead orders. By default its truthful orders say that. */
  expected?(orders: readonly Curve[], truthful: readonly Curve[]): readonly Curve[];
  /** For a load that offers reserve: what it could give up for some hours, as things stand before an interval. */
  reduction?(stage: Stage, interval: number, hours: number): Reduction;
  /** The same for each interval a day ahead, given its orders. Without this, `reduction` does not depend on those. */
  reductions?(orders: readonly Curve[], hours: number): readonly Reduction[];
  /** The MW by which its positions are limited. By default it is the most in any of the day's truthful orders. */
  size?(): number;
  /** Whether `truthful` holds for tomorrow's intervals too, so that the ISO can look ahead. */
  readonly foresees?: boolean;
  /** Whether its truthful orders would be the same in real time as a day ahead, unless something is revealed. */
  steady?(): boolean;
  /** Only the ISO: how much of the reserve to call. */
  callReserve?(interval: number, losses: readonly number[], held: number): { share: number; prepaid: boolean };
  /** Follows an auction. One that is not steady gets every real-time award as it comes. */
  awarded?(award: Award): void;
  /** Ends the day. It now knows all its real-time positions and actual values. */
  close(): Report;
}

/** A built-in strategy. Its schema has a literal `name`. */
export interface StrategyDefinition<Config, Own, Settings extends { name: string } = { name: string }> {
  readonly schema: z.ZodObject & z.ZodType<Settings>;
  create(settings: Settings, config: Config, knowledge: Knowledge): Strategy<Own, unknown>;
}

export type StrategyChoice =
  | { readonly name: string }
  | { readonly file: string }
  | { readonly command: readonly string[] }
  | { readonly function: string };

export interface AgentConfig {
  readonly id: string;
  readonly kind: string;
  readonly technology?: string;
  readonly owner?: string;
  readonly node?: string;
  readonly strategy: StrategyChoice;
}

export interface AgentKind<Config extends AgentConfig = AgentConfig, Own = unknown> {
  /** Has a literal `kind`. */
  readonly schema: z.ZodObject & z.ZodType<Config>;
  readonly strategies: readonly StrategyDefinition<Config, Own>[];
  body(config: Config, knowledge: Knowledge): Body<Own>;
  /** What will befall it during a day. The world calls this, and reveals each event in its interval. */
  events?(
    config: Config,
    day: Day,
    world: { readonly perfectForecasts: boolean; stream(...names: (string | number)[]): Random },
  ): readonly { readonly interval: number; readonly data: unknown }[];
}
