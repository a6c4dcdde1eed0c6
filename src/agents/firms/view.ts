// What a firm's strategy sees: its generators as one plant, and each of its agents.
import type { Hedge } from '../../market/contracts.js';
import { addCurves, topOf, type Curve } from '../../market/curve.js';
import type { Product, Stage } from '../../market/rules.js';
import type { DayReview, Order, Today, View } from '../../market/strategy.js';
import { sum } from '../../math/statistics.js';
import type { GeneratorFacts } from '../generator/body.js';
import type { AgentConfig, Body } from '../kit/kind.js';
import type { Knowledge } from '../kit/knowledge.js';

export interface Member {
  readonly config: AgentConfig;
  readonly knowledge: Knowledge;
  readonly body: Body;
}

/** One of a firm's agents, as its own strategy would see it. */
export interface MemberView extends Pick<View, 'today' | 'truthful' | 'position' | 'dayAheadPrice' | 'own'> {
  readonly id: string;
  readonly kind: string;
  readonly technology?: string;
  readonly node?: string;
  /** Whether it is among the generators that the firm's view adds up, and that share its one offer. */
  readonly pooled: boolean;
}

export interface FirmFacts extends GeneratorFacts {
  /** The MW that its loads expect to take. */
  readonly load: number;
  /** In id order. */
  readonly agents: readonly MemberView[];
}

/** One order for all its generators, or orders by agent id. An agent that is left out follows its own strategy. */
export type FirmOrder = Order | Readonly<Record<string, Order | undefined>>;

/** Whether an agent is part of its firm's one offer. Support other than a fixed premium takes a plant's stake in the price. */
export function isPooled(config: AgentConfig): boolean {
  const { support } = config as { readonly support?: { readonly type: string } };
  return config.kind === 'generator' && (!support || support.type === 'premium');
}

/** Whose node gives the firm its prices. */
export function leadOf(members: readonly Member[]): Member {
  return members.find(({ config }) => isPooled(config)) ?? members[0];
}

export function loadOf(members: readonly Member[], interval: number): number {
  return sum(members.map(({ knowledge }) => knowledge.declaredLoad?.[interval] ?? 0));
}

/** Its agents' contracts in the firm's name. Those between two of them cancel. */
export function hedgesOf(firm: string, members: readonly Member[]): Hedge[] {
  const ids = new Set(members.map(({ config }) => config.id));
  return members
    .flatMap(({ knowledge }) => knowledge.today.hedges)
    .filter(({ seller, buyer }) => !ids.has(seller) || !ids.has(buyer))
    .map((hedge) => (ids.has(hedge.seller) ? { ...hedge, seller: firm } : { ...hedge, buyer: firm }));
}

/** A firm pays the price for its own load, just as if it had sold that much under a CfD. */
export function loadAsHedge(firm: string, members: readonly Member[]): Hedge[] {
  const quantity = members[0].knowledge.today.day.times.map((_, i) => loadOf(members, i));
  if (quantity.every((load) => load === 0)) return [];
  const free = quantity.map(() => 0);
  return [{ type: 'cfd', seller: firm, buyer: '', index: 'day-ahead', quantity, strike: free, premium: free }];
}

export function forecastsOf(members: readonly Member[]): Today['forecasts'] {
  return Object.fromEntries(
    members.flatMap(({ config, knowledge }) =>
      Object.entries(knowledge.today.forecasts).map(([key, values]) => [`${config.id}.${key}`, values]),
    ),
  );
}

function memberView({ config, knowledge, body }: Member, stage: Stage, product: Product, interval: number): MemberView {
  const { id, kind, technology, node } = config;
  return {
    id,
    kind,
    technology,
    node,
    pooled: isPooled(config),
    today: knowledge.today,
    truthful: product === 'energy' || body.trades?.(product) ? body.truthful(stage, product, interval) : [],
    position: knowledge.position(product, interval),
    dayAheadPrice: stage === 'day-ahead' ? null : knowledge.dayAhead.prices[interval],
    own: body.own(interval) as View['own'],
  };
}

export function firmView(
  today: Today,
  members: readonly Member[],
  { stage, product, interval, expectedDemand }: View<unknown>,
): View<FirmFacts> {
  const agents = members.map((member) => memberView(member, stage, product, interval));
  const plants = agents.filter(({ pooled }) => pooled);
  const facts = plants.map(({ own }) => own as unknown as GeneratorFacts);
  const cost: Curve = addCurves(...facts.map((one) => one.cost));
  const reserve = sum(facts.map((one) => one.reserve));
  return {
    today,
    stage,
    product,
    interval,
    truthful: product === 'energy' ? cost : addCurves(...plants.map((one) => one.truthful)),
    position: sum(plants.map((one) => one.position)),
    dayAheadPrice: (plants[0] ?? agents[0]).dayAheadPrice,
    expectedDemand,
    own: { available: topOf(cost), cost, reserve, load: loadOf(members, interval), agents },
  };
}

/** How the day went for a firm: the powers are its generators', and the profit that of all its agents. */
export function firmReview(today: Today, members: readonly Member[], reviews: readonly DayReview[]): DayReview {
  const lead = reviews[members.indexOf(leadOf(members))];
  const plants = reviews.filter((_, i) => isPooled(members[i].config));
  const total = (auction: 'dayAhead' | 'realTime'): DayReview['dayAhead'] => ({
    prices: lead[auction].prices,
    powers: today.day.times.map((_, i) => sum(plants.map((review) => review[auction].powers[i]))),
  });
  const profit = sum(reviews.map((review) => review.profit));
  return { today, dayAhead: total('dayAhead'), realTime: total('realTime'), profit };
}
