import { RunError, messageOf } from '../../errors.js';
import { admit, bottomOf, sameCurve, topOf, type Curve, type PriceLimits } from '../../market/curve.js';
import type { Flexibility } from '../../market/limits.js';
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
  Report,
  Statement,
  Talk,
} from '../../market/messages.js';
import type { Product, Stage } from '../../market/rules.js';
import type { Strategy, View } from '../../market/strategy.js';
import type { Random } from '../../math/random.js';
import type { Knowledge } from './knowledge.js';
import type { Body } from './kind.js';
import { ordersAhead } from './look-ahead.js';
import { andThen, StrategyMemory, type Maybe } from './memory.js';
import { curveFrom, finite } from './order.js';
import { PositionLimit } from './position-limit.js';
import { truthfulOrder } from './truthful.js';

/** An agent's strategy, which may take its orders from a `firm`. */
export type AgentStrategy = Strategy<unknown, unknown> & { readonly firm?: string };

export interface SavedAgent {
  readonly state?: unknown;
  readonly memory?: unknown;
  /** Whether its strategy's warning has been given. */
  readonly warned?: boolean;
}

/** Whether the market would take these orders as they are. Any that are absurdly large get their error the long way. */
function allAdmitted(curves: readonly Curve[], rules: PriceLimits): boolean {
  for (const curve of curves)
    if (admit(curve, rules) !== curve || !(topOf(curve) - bottomOf(curve) < 1e12)) return false;
  return true;
}

/** Joins physics and a strategy into an agent: the strategy proposes each order, and the physics limits it. */
export class Trader implements Agent {
  private readonly memory: StrategyMemory;
  private draws?: Random;
  private readonly positions: PositionLimit;
  private warned: boolean;
  private isLoad = false;
  /** For a load: the reserve products that it has offered today, with the hours that each must last. */
  private offered?: Map<Product, number>;
  /** By interval: its latest truthful energy order. It is kept only once an order has differed from that. */
  private truths?: Curve[];
  /** The energy orders in force: the day's, and any later one for the present interval. */
  private sent!: Orders;
  private revised: { interval: number; curve: Curve; physical: Curve } | undefined;

  constructor(
    private readonly knowledge: Knowledge,
    private readonly body: Body,
    private readonly strategy: AgentStrategy,
    saved?: SavedAgent,
  ) {
    this.memory = new StrategyMemory(saved?.memory ?? strategy.memory);
    this.warned = saved?.warned ?? false;
    this.positions = new PositionLimit(knowledge, body);
    if (saved?.state !== undefined) body.state = saved.state;
  }

  private get financial(): boolean | undefined {
    return this.body.represented ? undefined : this.strategy.financial;
  }

  private get random(): Random {
    return (this.draws ??= this.knowledge.stream('strategy'));
  }

  save(): SavedAgent {
    return { state: this.body.state, memory: this.memory.value, warned: this.warned || undefined };
  }

  receive(message: Inbound): Maybe<Reply> {
    const { knowledge, body } = this;
    switch (message.type) {
      case 'reveal':
        knowledge.noteReveal(message);
        if (message.interval !== undefined) body.revealed?.(message.interval);
        return undefined;
      case 'happening':
        knowledge.happening = message;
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
        knowledge.noteAward(message);
        return void body.awarded?.(message);
      case 'contingency': {
        const call = body.callReserve?.(message.interval, message.losses, message.held);
        return call && call.share > 0 ? { type: 'reserve-call', from: knowledge.id, ...call } : undefined;
      }
      case 'response-check':
        return { type: 'reducible', from: knowledge.id, capacity: 0, load: 0, ...body.reducible?.(message.interval) };
      case 'delivery':
        knowledge.noteDelivery(message);
        return void body.delivered?.(message);
      case 'statement':
        return this.close(message);
    }
  }

  private open(message: Open): Maybe<Reply> {
    const { knowledge, body, strategy } = this;
    knowledge.noteOpen(message);
    this.draws = undefined;
    this.revised = this.offered = undefined;
    this.truths = undefined;
    const { talks, readsCurves, firm } = strategy;
    const declared = talks || readsCurves || firm ? { talks, readsCurves, firm, ...body.open?.() } : body.open?.();
    knowledge.declaredLoad = declared?.load;
    this.isLoad = declared?.load !== undefined;
    const reply: Reply = declared && { type: 'declare', from: knowledge.id, ...declared };
    if (!strategy.plan) return reply;
    return andThen(
      this.memory.change((memory) => strategy.plan!(knowledge.today, memory, this.random)),
      () => reply,
    );
  }

  private talk({ stage, interval, round, mail }: Talk): Maybe<Reply> {
    const { knowledge, strategy } = this;
    for (const item of mail) knowledge.noteMail(item);
    if (!strategy.talk) return void this.body.talked?.(interval, mail, []);
    const own = this.body.own(interval);
    const view = { today: knowledge.today, stage, interval, round, mail, contracts: knowledge.contracts, own };
    // Posts are copied through JSON: the other agent gets just what the log holds, and nothing of the sender's memory.
    const sign = (posts: readonly Post[]): Outbound[] => {
      const copies = posts.map(
        (post) => JSON.parse(JSON.stringify({ ...post, from: knowledge.id })) as Outbound & Post,
      );
      const sent = this.body.vet?.(stage, interval, copies) ?? copies;
      this.body.talked?.(interval, mail, sent);
      return sent;
    };
    return this.memory.change((memory) => andThen(strategy.talk!(view, memory, this.random), sign));
  }

  private blame(stage: Stage, interval: number, error: unknown): RunError {
    const { id, today } = this.knowledge;
    const text = `Agent "${id}" failed at the ${stage} stage for ${today.day.times[interval]}: ${messageOf(error)}`;
    return new RunError(text, { cause: error });
  }

  private limit(stage: Stage, product: Product, interval: number, order: unknown, truthful: Curve): Curve {
    const curve = admit(order === truthful ? finite(truthful) : curveFrom(order), this.knowledge.rules);
    if (product !== 'energy') return this.body.limit(stage, product, interval, curve);
    let possible = this.financial && stage === 'day-ahead' ? curve : this.body.limit(stage, product, interval, curve);
    if (stage !== 'real-time') possible = this.positions.limit(possible, truthful);
    const truth = this.body.physical?.(interval) ?? truthful;
    if (this.truths || !sameCurve(possible, truth)) (this.truths ??= [])[interval] = truth;
    return possible;
  }

  private view(stage: Stage, product: Product, interval: number, truthful: Curve): View<unknown> {
    const { knowledge, body } = this;
    return {
      today: knowledge.today,
      stage,
      product,
      interval,
      truthful,
      position: knowledge.position(product, interval),
      dayAheadPrice: stage === 'day-ahead' ? null : knowledge.dayAhead.prices[interval],
      expectedDemand: knowledge.expectedDemand[interval],
      own: body.own(interval),
    };
  }

  private preview(product: Product): Maybe<void> {
    const { knowledge, body, strategy } = this;
    return strategy.preview?.(
      knowledge.day.times.map((_, i) => this.view('day-ahead', product, i, body.truthful('day-ahead', product, i))),
    );
  }

  private order(stage: Stage, product: Product, interval: number, memory: unknown): Maybe<Curve> {
    const { body } = this;
    try {
      const truthful = body.truthful(stage, product, interval);
      if (this.strategy.order === truthfulOrder) return this.limit(stage, product, interval, truthful, truthful);
      const order = this.strategy.order(this.view(stage, product, interval, truthful), memory, this.random);
      if (!(order instanceof Promise)) return this.limit(stage, product, interval, order, truthful);
      return order
        .then((given) => this.limit(stage, product, interval, given, truthful))
        .catch((error) => Promise.reject(this.blame(stage, interval, error)));
    } catch (error) {
      throw this.blame(stage, interval, error);
    }
  }

  private orderFrom(first: number, curves: Curve[], product: Product, memory: unknown): Maybe<Curve[]> {
    for (let interval = first; interval < curves.length; interval++) {
      const curve = this.order('day-ahead', product, interval, memory);
      if (curve instanceof Promise)
        return curve.then((late) => this.orderFrom(interval + 1, curves.with(interval, late), product, memory));
      curves[interval] = curve;
    }
    return curves;
  }

  /** What is true of it in each interval, unless its orders say just that. */
  private physical(curves: readonly Curve[]): readonly Curve[] | undefined {
    const { truths, body } = this;
    if (!truths) return undefined;
    const truthful = curves.map((curve, i) => truths[i] ?? curve);
    const physical = body.expected?.(curves, truthful) ?? truthful;
    return physical.every((curve, i) => sameCurve(curve, curves[i])) ? undefined : physical;
  }

  private orderDay(call: DayCall): Maybe<Reply> {
    const { knowledge, body, strategy } = this;
    const { product } = call;
    knowledge.noteDemand(call.expectedDemand, call.expectedVariableOutput);
    if (product !== 'energy' && !body.trades?.(product)) return undefined;
    if (product !== 'energy' && body.reduction)
      (this.offered ??= new Map()).set(product, call.sustainHours ?? knowledge.day.hours);
    const plain = product === 'energy' && strategy.order === truthfulOrder && !strategy.preview && body.plainOrders?.();
    if (plain && allAdmitted(plain, knowledge.rules)) return this.dayOrders(call, plain);
    const blank = new Array<Curve>(knowledge.day.count);
    return andThen(
      this.memory.change((memory) => andThen(this.preview(product), () => this.orderFrom(0, blank, product, memory))),
      (curves) => this.dayOrders(call, curves),
    );
  }

  private dayOrders({ product, lookAhead }: DayCall, curves: readonly Curve[]): Maybe<Reply> {
    const { knowledge, body, strategy, financial } = this;
    const truthful = (interval: number): Curve => body.truthful('day-ahead', product, interval);
    const ahead =
      lookAhead && body.foresees ? ordersAhead(truthful, curves.length, lookAhead, knowledge.rules) : undefined;
    if (product !== 'energy') return { type: 'orders', from: knowledge.id, curves, standing: false, ahead };
    const physical = this.physical(curves);
    // Whatever a load has bid, in real time it takes what it needs.
    const standing = Boolean(strategy.steady && !financial && !(this.isLoad && physical) && body.steady?.());
    const orders: Outbound = {
      type: 'orders',
      from: knowledge.id,
      curves,
      standing,
      physical,
      financial,
      ahead,
      flexibility: this.offered && this.flexibilityAhead(curves),
    };
    this.sent = orders;
    if (!strategy.blockOrders || body.represented) return orders;
    // Copied through JSON, so that the engine gets just what the log holds.
    return this.memory.change((memory) =>
      andThen(strategy.blockOrders!(knowledge.today, memory, this.random), (blockOrders) => ({
        ...orders,
        blockOrders: JSON.parse(JSON.stringify(blockOrders ?? null)) as Orders['blockOrders'],
      })),
    );
  }

  private flexibilityAhead(curves: readonly Curve[]): Flexibility[] {
    const { body } = this;
    const products = [...this.offered!].map(([product, hours]) => ({
      product,
      all: body.reductions?.(curves, hours) ?? curves.map((_, i) => body.reduction!('day-ahead', i, hours)),
    }));
    return curves.map((_, i) => products.map(({ product, all }) => ({ product, ...all[i] })));
  }

  /** Undefined where it has sold no reserve. */
  private flexibility(stage: Stage, interval: number): Flexibility | undefined {
    const sold = [...this.offered!].filter(([product]) => this.knowledge.position(product, interval) > 0);
    if (sold.length === 0) return undefined;
    return sold.map(([product, hours]) => ({ product, ...this.body.reduction!(stage, interval, hours) }));
  }

  private orderInterval({ stage, product, interval }: Call): Maybe<Reply> {
    return andThen(
      this.memory.change((memory) => this.order(stage, product, interval, memory)),
      (curve): Reply => {
        const from = this.knowledge.id;
        if (product !== 'energy') return { type: 'order', from, curve };
        const { curves, physical: stated = curves } = this.sent;
        const last =
          this.revised?.interval === interval ? this.revised : { curve: curves[interval], physical: stated[interval] };
        const physical = (!this.isLoad && this.truths?.[interval]) || curve;
        const flexibility = this.offered && this.flexibility(stage, interval);
        if (!flexibility && sameCurve(curve, last.curve) && sameCurve(physical, last.physical)) return undefined;
        this.revised = { interval, curve, physical };
        return { type: 'order', from, curve, physical: sameCurve(curve, physical) ? undefined : physical, flexibility };
      },
    );
  }

  /** Adds to the body's report what only the trader knows. */
  private annotated(report: Report): Report {
    const { knowledge, strategy } = this;
    const { day } = knowledge;
    const warning = this.warned
      ? undefined
      : (strategy.order !== truthfulOrder && this.body.represented) || strategy.warning;
    this.warned ||= warning !== undefined;
    const limited = this.positions.close();
    if (warning ?? limited)
      report = {
        ...report,
        warnings: [warning, limited, ...(report.warnings ?? [])].filter((one) => one !== undefined),
      };
    return this.financial ? { ...report, states: { ...report.states, financial: day.times.map(() => 1) } } : report;
  }

  private close(statement: Statement): Maybe<Reply> {
    const { knowledge, strategy } = this;
    knowledge.noteStatement(statement);
    const report = this.body.close();
    if (!Number.isFinite(ownResult(report))) throw new Error(`its own costs and revenue come to ${ownResult(report)}`);
    const reply: Reply = { type: 'report', from: knowledge.id, ...this.annotated(report) };
    if (!strategy.learn) return reply;
    const { prices, powers, market, contracts } = statement;
    const profit = market + contracts + ownResult(report);
    const review = { today: knowledge.today, dayAhead: knowledge.dayAhead, realTime: { prices, powers }, profit };
    return andThen(
      this.memory.change((memory) => strategy.learn!(review, memory, this.random)),
      () => reply,
    );
  }
}
