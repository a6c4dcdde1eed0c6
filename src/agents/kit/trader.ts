import { RunError, messageOf } from '../../errors.js';
import { admit, sameCurve, type Curve } from '../../market/curve.js';
import { ownResult } from '../../market/messages.js';
import type {
  Agent,
  Call,
  DayCall,
  Inbound,
  Open,
  Orders,
  Outbound,
  Post,
  Reply,
  Statement,
  Talk,
} from '../../market/messages.js';
import { NEGLIGIBLE, type Product, type Stage } from '../../market/rules.js';
import type { Strategy } from '../../market/strategy.js';
import type { Random } from '../../math/random.js';
import type { Desk } from './desk.js';
import type { Body } from './kind.js';
import { ordersAhead } from './look-ahead.js';
import { andThen, Mind, type Maybe } from './mind.js';
import { curveFrom } from './order.js';

export interface SavedAgent {
  readonly state?: unknown;
  readonly memory?: unknown;
}

/** Joins physics and a strategy into an agent: the strategy proposes each order, and the physics limits it. */
export class Trader implements Agent {
  private readonly mind: Mind;
  private random!: Random;
  /** The energy orders in force, by interval. */
  private sent: readonly Curve[] = [];
  private revised: { interval: number; curve: Curve } | undefined;

  constructor(
    private readonly desk: Desk,
    private readonly body: Body,
    private readonly strategy: Strategy<unknown, unknown>,
    saved?: SavedAgent,
  ) {
    this.mind = new Mind(saved?.memory ?? strategy.memory);
    if (saved?.state !== undefined) body.state = saved.state;
  }

  save(): SavedAgent {
    return { state: this.body.state, memory: this.mind.memory };
  }

  receive(message: Inbound): Maybe<Reply> {
    const { desk, body } = this;
    switch (message.type) {
      case 'reveal':
        desk.noteReveal(message);
        if (message.interval !== undefined) body.revealed?.(message.interval);
        return undefined;
      case 'happening':
        desk.happening = message;
        return void body.happened?.(message.interval, message.data);
      case 'open':
        return this.open(message);
      case 'talk':
        return this.talk(message);
      case 'day-call':
        return this.orderDay(message);
      case 'call':
        return this.orderInterval(message);
      case 'award':
        desk.noteAward(message);
        return void body.awarded?.(message);
      case 'check': {
        const lost = body.shortfall?.(message.interval);
        return lost && lost.energy + lost.reserve > NEGLIGIBLE
          ? { type: 'shortfall', from: desk.id, ...lost }
          : undefined;
      }
      case 'contingency': {
        const call = body.callReserve?.(message.interval, message.losses, message.held);
        return call && call.share > 0 ? { type: 'reserve-call', from: desk.id, ...call } : undefined;
      }
      case 'statement':
        return this.close(message);
    }
  }

  private open(message: Open): Maybe<Reply> {
    const { desk, body, strategy } = this;
    desk.noteOpen(message);
    this.random = desk.stream('strategy');
    this.revised = undefined;
    const declared = strategy.talks ? { talks: strategy.talks, ...body.open?.() } : body.open?.();
    const reply: Reply = declared && { type: 'declare', from: desk.id, ...declared };
    if (!strategy.plan) return reply;
    return andThen(
      this.mind.think((memory) => strategy.plan!(desk.today, memory, this.random)),
      () => reply,
    );
  }

  private talk({ stage, interval, round, mail }: Talk): Maybe<Reply> {
    const { desk, strategy } = this;
    for (const item of mail) desk.noteMail(item);
    if (!strategy.talk) return void this.body.talked?.(interval, mail, []);
    const own = this.body.own(interval);
    const view = { today: desk.today, stage, interval, round, mail, contracts: desk.contracts, own };
    // Posts are copied through JSON: the other agent gets just what the log holds, and nothing of the sender's memory.
    const sign = (posts: readonly Post[]): Outbound[] => {
      const sent = posts.map((post) => JSON.parse(JSON.stringify({ ...post, from: desk.id })) as Outbound & Post);
      this.body.talked?.(interval, mail, sent);
      return sent;
    };
    return this.mind.think((memory) => andThen(strategy.talk!(view, memory, this.random), sign));
  }

  private blame(stage: Stage, interval: number, error: unknown): RunError {
    const { id, today } = this.desk;
    const text = `Agent "${id}" failed at the ${stage} stage for ${today.day.times[interval]}: ${messageOf(error)}`;
    return new RunError(text, { cause: error });
  }

  private limit(stage: Stage, product: Product, interval: number, order: unknown): Curve {
    const curve = admit(curveFrom(order), this.desk.rules);
    if (this.strategy.financial && stage === 'day-ahead' && product === 'energy') return curve;
    return this.body.limit(stage, product, interval, curve);
  }

  private order(stage: Stage, product: Product, interval: number, memory: unknown): Maybe<Curve> {
    const { desk, body } = this;
    try {
      const view = {
        today: desk.today,
        stage,
        product,
        interval,
        truthful: body.truthful(stage, product, interval),
        position: desk.position(product, interval),
        dayAheadPrice: stage === 'day-ahead' ? null : desk.dayAhead.prices[interval],
        expectedDemand: desk.expectedDemand[interval],
        own: body.own(interval),
      };
      const order = this.strategy.order(view, memory, this.random);
      if (!(order instanceof Promise)) return this.limit(stage, product, interval, order);
      return order
        .then((given) => this.limit(stage, product, interval, given))
        .catch((error) => Promise.reject(this.blame(stage, interval, error)));
    } catch (error) {
      throw this.blame(stage, interval, error);
    }
  }

  private orderFrom(curves: Curve[], product: Product, memory: unknown): Maybe<Curve[]> {
    while (curves.length < this.desk.today.day.count) {
      const curve = this.order('day-ahead', product, curves.length, memory);
      if (curve instanceof Promise) return curve.then((late) => this.orderFrom([...curves, late], product, memory));
      curves.push(curve);
    }
    return curves;
  }

  private orderDay({ product, expectedDemand, joint }: DayCall): Maybe<Reply> {
    const { desk, body, strategy } = this;
    desk.expectedDemand = expectedDemand;
    desk.joint = joint !== undefined;
    if (product !== 'energy' && !body.trades?.(product)) return undefined;
    return andThen(
      this.mind.think((memory) => this.orderFrom([], product, memory)),
      (curves): Maybe<Reply> => {
        if (product !== 'energy') return { type: 'orders', from: desk.id, curves, standing: false };
        this.sent = curves;
        const standing = Boolean(strategy.steady && !strategy.financial && body.steady?.());
        const orders: Outbound = {
          type: 'orders',
          from: desk.id,
          curves,
          standing,
          coupling: strategy.financial ? undefined : body.coupling?.(),
          ...(joint && this.jointTerms(joint.lookAhead)),
        };
        if (!strategy.blockOrders) return orders;
        // Copied through JSON, so that the engine gets just what the log holds.
        return this.mind.think((memory) =>
          andThen(strategy.blockOrders!(desk.today, memory, this.random), (blockOrders) => ({
            ...orders,
            blockOrders: JSON.parse(JSON.stringify(blockOrders ?? null)) as Orders['blockOrders'],
          })),
        );
      },
    );
  }

  private jointTerms(lookAhead: number): Pick<Orders, 'unit' | 'financial' | 'ahead'> {
    const { desk, body, strategy } = this;
    const truthful = (interval: number): Curve => body.truthful('day-ahead', 'energy', interval);
    const ahead = body.foresees ? ordersAhead(truthful, desk.today.day.count, lookAhead, desk.rules) : undefined;
    return { unit: body.unit?.(), financial: strategy.financial, ahead };
  }

  private orderInterval({ stage, product, interval, reserveCalled }: Call): Maybe<Reply> {
    this.desk.reserveCalled = reserveCalled;
    return andThen(
      this.mind.think((memory) => this.order(stage, product, interval, memory)),
      (curve): Reply => {
        if (product === 'energy') {
          if (sameCurve(curve, this.revised?.interval === interval ? this.revised.curve : this.sent[interval]))
            return undefined;
          this.revised = { interval, curve };
        }
        return { type: 'order', from: this.desk.id, curve };
      },
    );
  }

  private close(statement: Statement): Maybe<Reply> {
    const { desk, strategy } = this;
    desk.noteStatement(statement);
    const report = this.body.close();
    if (!Number.isFinite(ownResult(report))) throw new Error(`its own costs and revenue come to ${ownResult(report)}`);
    const warned = strategy.warning && desk.today.day.index === 0 && [strategy.warning, ...(report.warnings ?? [])];
    const reply: Reply = { type: 'report', from: desk.id, ...report, ...(warned && { warnings: warned }) };
    if (!strategy.learn) return reply;
    const { prices, powers, market, contracts } = statement;
    const profit = market + contracts + ownResult(report);
    const review = { today: desk.today, dayAhead: desk.dayAhead, realTime: { prices, powers }, profit };
    return andThen(
      this.mind.think((memory) => strategy.learn!(review, memory, this.random)),
      () => reply,
    );
  }
}
