import type { AevFacts } from '../agents/aev/body.js';
import type { AggregatorFacts } from '../agents/aggregator/body.js';
import type { AlceFacts } from '../agents/alce/body.js';
import type { FirmFacts, FirmOrder } from '../agents/firms/view.js';
import type { GeneratorFacts } from '../agents/generator/body.js';
import type { GridFacts } from '../agents/grid/order.js';
import type { IsoFacts } from '../agents/iso/index.js';
import type { LseFacts } from '../agents/lse/body.js';
import type { RetailerFacts } from '../agents/retailer/body.js';
import type { StorageFacts } from '../agents/storage/body.js';
import type { BlockOrder, Post } from '../market/messages.js';
import type { DayReview, Order, Strategy, TalkView, Today, View } from '../market/strategy.js';
import type { Random } from '../math/random.js';

/** What each kind of agent knows of itself: `own` in its view. */
export interface Facts {
  aev: AevFacts;
  aggregator: AggregatorFacts;
  alce: AlceFacts;
  firm: FirmFacts;
  generator: GeneratorFacts;
  grid: GridFacts;
  iso: IsoFacts;
  lse: LseFacts;
  retailer: RetailerFacts;
  storage: StorageFacts;
}

export type Kind = keyof Facts;

export type Values = Record<string, unknown>;

type WithSettings<Given, Settings> = Given & { readonly settings: Readonly<Settings> };

/** Only a strategy that says it is a firm's may order by agent. */
export type OrderOf<K extends Kind> = [K] extends ['firm'] ? FirmOrder : Order;

/** The view of a strategy in a file. */
export type AgentView<K extends Kind = Kind, Settings = Values> = WithSettings<View<Facts[K]>, Settings>;

/** A strategy in a file. Its functions are those of `Strategy`, and the first argument of each has `settings` too. */
export interface UserStrategy<K extends Kind = Kind, Settings = Values, Memory = Values> extends Pick<
  Strategy,
  'talks' | 'steady' | 'financial' | 'readsCurves'
> {
  /** The only kind of agent that may use it. */
  readonly kind?: K;
  /** Defaults for the scenario's `settings`, which may then hold no other key. */
  readonly settings?: Settings;
  /** The memory on the first day: an object of plain data, as JSON can hold it. */
  readonly memory?: Memory;
  order(view: AgentView<K, Settings>, memory: Memory, random: Random): OrderOf<K> | Promise<OrderOf<K>>;
  blockOrders?(
    today: WithSettings<Today, Settings>,
    memory: Memory,
    random: Random,
  ): readonly BlockOrder[] | Promise<readonly BlockOrder[]>;
  plan?(today: WithSettings<Today, Settings>, memory: Memory, random: Random): void | Promise<void>;
  learn?(review: WithSettings<DayReview, Settings>, memory: Memory, random: Random): void | Promise<void>;
  talk?(
    view: WithSettings<TalkView<Facts[K]>, Settings>,
    memory: Memory,
    random: Random,
  ): readonly Post[] | Promise<readonly Post[]>;
}

/** Gives a strategy's functions their types, from its `kind`, `settings` and `memory`. */
export function defineStrategy<K extends Kind = Kind, Settings = Values, Memory = Values>(
  strategy: UserStrategy<K, Settings, Memory>,
): UserStrategy<K, Settings, Memory> {
  return strategy;
}
