import { messageOf } from '../../errors.js';
import { admit, type Curve } from '../../market/curve.js';
import type { Quantity } from '../../market/settings/quantity.js';
import type { DayReview, Strategy, Today, View } from '../../market/strategy.js';
import type { Random } from '../../math/random.js';
import type { GeneratorConfig } from '../generator/schema.js';
import type { AgentConfig } from '../kit/kind.js';
import { Knowledge, type Setting } from '../kit/knowledge.js';
import { andThen, StrategyMemory, type Maybe } from '../kit/memory.js';
import { curveFrom } from '../kit/order.js';
import { builtIn } from '../kit/schema.js';
import type { AgentStrategy } from '../kit/trader.js';
import { truthfulOrder } from '../kit/truthful.js';
import { firmStrategies, type FirmConfig } from './schema.js';
import { shareOut } from './share.js';
import { firmReview, firmView, forecastsOf, hedgesOf, isPooled, leadOf, loadAsHedge } from './view.js';
import type { FirmFacts, FirmOrder, Member } from './view.js';

type AnyStrategy = Strategy<unknown, unknown>;

/** By agent id. */
type Orders = ReadonlyMap<string, Curve>;

/** A firm's own series are revealed to the first of its agents. */
class FirmKnowledge extends Knowledge {
  private own!: Today;

  constructor(
    setting: Setting,
    private readonly members: readonly Member[],
  ) {
    super(setting);
  }

  override get today(): Today {
    return this.own;
  }

  noteToday(today: Today): void {
    [this.own, this.day, this.expectedDemand] = [today, today.day, today.expectedDemand ?? []];
  }

  override value(quantity: Quantity, interval: number): number {
    return this.members[0].knowledge.value(quantity, interval);
  }
}

/**
 * One strategy for several agents. The engine still asks each agent: the first to be asked has the firm order for all.
 * A built-in strategy replaces those of the generators. A user's may order for any of the agents, or leave it to itself.
 */
export class Firm {
  private readonly members: Member[] = [];
  private readonly knowledge: FirmKnowledge;
  private readonly builtIn: boolean;
  private readonly strategy: AnyStrategy;
  private readonly memory: StrategyMemory;
  private random!: Random;
  private book!: Pick<Today, 'agent' | 'hedges' | 'forecasts'>;
  private seen?: Today;
  private opened = 0;
  private reviews: DayReview[] = [];
  private closed = 0;
  /** By stage, product and interval. */
  private readonly orders = new Map<string, Maybe<Orders>>();
  /** By product. */
  private readonly previews = new Map<string, Maybe<void>>();

  constructor(
    config: FirmConfig,
    agents: readonly AgentConfig[],
    setting: Setting,
    given?: AnyStrategy,
    saved?: object,
  ) {
    this.knowledge = new FirmKnowledge(setting, this.members);
    this.builtIn = 'name' in config.strategy;
    const choice = config.strategy as { name: string };
    this.strategy =
      given ??
      builtIn(firmStrategies, choice).create(
        choice,
        agents.find(isPooled) as unknown as GeneratorConfig,
        this.knowledge,
      );
    this.memory = new StrategyMemory(saved ?? this.strategy.memory);
  }

  save(): object | undefined {
    return this.memory.value;
  }

  /** Takes in an agent, in id order, and gives the strategy through which it hears from the firm. */
  join(member: Member, ownStrategy: () => AnyStrategy): AgentStrategy {
    const { config, body } = member;
    const place = this.members.push(member) - 1;
    const replaced = this.builtIn && isPooled(config);
    const steered = replaced || !this.builtIn;
    const own: AnyStrategy = replaced ? { steady: true, order: truthfulOrder } : ownStrategy();
    const unused = replaced && (config.strategy as { name?: string }).name !== 'cost';
    return {
      ...own,
      steady: own.steady && (!steered || this.strategy.steady),
      firm: steered ? this.knowledge.id : undefined,
      readsCurves: own.readsCurves || (steered && this.strategy.readsCurves) || undefined,
      warning:
        (place === 0 ? this.strategy.warning : undefined) ??
        (unused ? `its own strategy is not used, since the firm "${this.knowledge.id}" orders for it` : own.warning),
      plan: (today, memory, random) => andThen(this.plan(), () => own.plan?.(today, memory, random)),
      preview:
        steered && this.strategy.preview
          ? (views) => andThen(this.preview(views), () => own.preview?.(views))
          : own.preview,
      order: (view, memory, random) =>
        andThen(steered ? this.order(view) : undefined, (orders) => {
          const order = orders?.get(config.id);
          if (!order) return own.order(view, memory, random);
          // Only the agent's own orders may be financial.
          return own.financial ? body.limit(view.stage, view.product, view.interval, admit(order, view.today)) : order;
        }),
      learn: (review, memory, random) => andThen(this.learn(place, review), () => own.learn?.(review, memory, random)),
    };
  }

  private today(): Today {
    const { today } = leadOf(this.members).knowledge;
    if (today !== this.seen) this.knowledge.noteToday({ ...today, ...this.book });
    this.seen = today;
    return this.knowledge.today;
  }

  private think<T>(work: (memory: unknown) => Maybe<T>): Maybe<T> {
    const fail = (error: unknown): never => {
      throw new Error(`its firm "${this.knowledge.id}": ${messageOf(error)}`, { cause: error });
    };
    try {
      const result = this.memory.change(work);
      return result instanceof Promise ? result.catch(fail) : result;
    } catch (error) {
      return fail(error);
    }
  }

  /** Waits for the last of its agents to open the day. */
  private plan(): Maybe<void> {
    const { members, knowledge, strategy } = this;
    if (++this.opened < members.length) return;
    this.opened = 0;
    this.orders.clear();
    this.previews.clear();
    const held = hedgesOf(knowledge.id, members);
    // One plant's output is no share of the firm's, so it counts at its forecast.
    const hedges = this.builtIn
      ? [...held.map((hedge) => ({ ...hedge, asProduced: undefined })), ...loadAsHedge(knowledge.id, members)]
      : held;
    this.book = { agent: knowledge.id, hedges, forecasts: forecastsOf(members) };
    const today = this.today();
    this.random = knowledge.stream('firm');
    if (strategy.plan) return this.think((memory) => strategy.plan!(today, memory, this.random));
  }

  private viewOf(asked: View<unknown>): View<FirmFacts> {
    // The others have yet to get the call that the first is answering.
    for (const { knowledge } of this.members)
      if (!knowledge.today.expectedDemand)
        knowledge.noteDemand(asked.today.expectedDemand!, asked.today.expectedVariableOutput);
    return firmView(this.today(), this.members, asked);
  }

  private preview(asked: readonly View<unknown>[]): Maybe<void> {
    const { product } = asked[0];
    if (!this.previews.has(product)) {
      const views = asked.map((view) => this.viewOf(view));
      this.previews.set(
        product,
        this.think(() => this.strategy.preview!(views)),
      );
    }
    return this.previews.get(product);
  }

  private order(asked: View<unknown>): Maybe<Orders> {
    const key = `${asked.stage} ${asked.product} ${asked.interval}`;
    const known = this.orders.get(key);
    if (known) return known;
    const view = this.viewOf(asked);
    const orders = this.think((memory) =>
      andThen(this.strategy.order(view, memory, this.random), (order: FirmOrder) => this.byAgent(order, view)),
    );
    this.orders.set(key, orders);
    return orders;
  }

  private byAgent(order: FirmOrder, { own: { agents }, truthful, today }: View<FirmFacts>): Orders {
    if (typeof order === 'object' && order !== null && !Array.isArray(order)) {
      const given = Object.entries(order).filter(([, one]) => one !== undefined && one !== null);
      const [stranger] = given.find(([id]) => !agents.some((agent) => agent.id === id)) ?? [];
      if (stranger !== undefined)
        throw new Error(`its strategy ordered for "${stranger}", which the firm does not own`);
      return new Map(given.map(([id, one]) => [id, curveFrom(one)]));
    }
    const [offer, plants] = [curveFrom(order), agents.filter(({ pooled }) => pooled)];
    if (plants.length === 0 && offer.length > 0) {
      throw new Error(
        'its strategy returned one order, but there is no generator to share it. Return them by agent id',
      );
    }
    const costs = plants.map((plant) => plant.truthful);
    const parts = shareOut(offer[1] > 0 ? admit(offer, today) : offer, costs, truthful);
    return new Map(plants.map(({ id }, i) => [id, parts[i]]));
  }

  /** Waits for the last of its agents to close the day. */
  private learn(place: number, review: DayReview): Maybe<void> {
    const { members, strategy } = this;
    this.reviews[place] = review;
    if (++this.closed < members.length) return;
    this.closed = 0;
    if (!strategy.learn) return;
    const whole = firmReview(this.today(), members, this.reviews);
    return this.think((memory) => strategy.learn!(whole, memory, this.random));
  }
}
