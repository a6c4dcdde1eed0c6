import type { Day } from '../market/calendar.js';
import type { Curve } from '../market/curve.js';
import type { Ledger } from '../market/ledger.js';
import type { Limits } from '../market/limits.js';
import { NEGLIGIBLE, type Product, type MarketRules, type Stage } from '../market/rules.js';
import type { ReserveProduct, TalkStage } from '../market/messages.js';
import type { Support } from '../market/support.js';
import { mean } from '../math/statistics.js';
import type { Bus } from './bus.js';
import type { Grid } from './network/grid.js';
import type { Period } from './physics/resource.js';
import type { Register } from './contracts/register.js';

/** A plant under a support scheme. */
export interface Supported {
  readonly terms: Support;
  /** The plants of its technology, itself included. All of them hold the very same list. */
  readonly peers: readonly number[];
}

/** Who trades, and by which rules. Agents and nodes are known by their place in these lists. */
export interface Market {
  readonly rules: MarketRules;
  /** In id order. */
  readonly ids: readonly string[];
  readonly indexOf: ReadonlyMap<string, number>;
  /** The other party to every trade. */
  readonly iso: number;
  readonly nodes: readonly string[];
  readonly nodeOf: readonly number[];
  /** The network on which the auctions clear. Under redispatch that joins zones, and `wires` is the real one. */
  readonly grid?: Grid;
  readonly wires?: Grid;
  /** By agent, in id order. */
  readonly supported: ReadonlyMap<number, Supported>;
}

/** The same share of it is accepted in all its intervals. */
export interface Block {
  readonly agent: number;
  readonly price: number;
  /** MW in each of the day's intervals. */
  readonly powers: readonly number[];
  readonly minShare?: number;
  readonly parent?: Block;
  readonly group?: string;
  /** Among its agent's block orders, unless all of those are plain. */
  readonly place?: number;
  /** Once it is accepted: the share of what was offered that `powers` are. */
  readonly share?: number;
}

/** What was expected of one interval in a longer product, by agent. */
export interface Within {
  readonly costs: readonly Curve[];
  /** MW in the ISO's plan, if it needed one. */
  readonly planned?: Float64Array;
}

/** The commitment that a full look-ahead made for the next day: by plant, a 1 or a 0 for each period. */
export type Draft = readonly (readonly [id: string, states: string])[];

/** What an auction's payments rest on, besides its published prices. */
export interface Basis {
  /** By node. Under uniform pricing these are the published prices. */
  readonly marginal: readonly number[];
  /** By agent: what it asked, before its limits were written in, and its true cost. */
  readonly offers: readonly Curve[];
  readonly costs: readonly Curve[];
  /** The blocks that were accepted. */
  readonly blocks: readonly Block[];
  /** Where the offers and costs are those of a product that is longer than the interval. */
  readonly within?: Within;
}

/** The positions after one auction, or after a call on reserve or options. */
export interface Outcome {
  readonly stage: Stage;
  readonly product: Product;
  readonly interval: number;
  /** Each node's price, NaN where there was no order. One price holds everywhere; none means there was no auction. */
  readonly prices: readonly number[];
  /** Whether anything traded, or a wider market quotes a price. If not, the prices only indicate where a trade would have begun. */
  readonly traded: boolean;
  readonly volume: number;
  readonly powers: Float64Array;
  /** Each agent's order. */
  readonly curves: readonly Curve[];
  /** For energy on a network: MW on each line and then each link. */
  readonly flows?: Float64Array;
  /** Where a limit binds: what a MW more of it would save per hour, in the same order. */
  readonly shadowPrices?: Float64Array;
  readonly basis?: Basis;
  /** Under redispatch the powers, orders and flows of real time are those that ran. This is what the market gave. */
  readonly auction?: Outcome;
}

/** The working state of one simulated day. */
export interface Session {
  readonly market: Market;
  readonly bus: Bus;
  readonly day: Day;
  readonly everyone: readonly number[];
  readonly ledger: Ledger;
  readonly register: Register;
  readonly outcomes: Outcome[];
  /** The sum of declared load, by interval. */
  readonly expectedDemand: number[];
  /** The sum of declared variable output, for today and tomorrow. */
  expectedVariableOutput?: readonly number[];
  /** Who asked for each further auction. */
  readonly openers: Map<Product, number[]>;
  readonly talkers: Record<TalkStage, number[]>;
  /** By agent, in id order: the limits that it has stated and the market keeps. */
  readonly limits: Map<number, Limits>;
  /** The agents that have declared a load, that stand for a wider market, and whose day-ahead orders are financial. */
  readonly loads: number[];
  readonly quoters: number[];
  readonly financial: number[];
  /** The agents that have asked for the aggregate curves to be published. */
  readonly curveReaders: number[];
  /** The agents for which one strategy orders, by firm. */
  readonly firms: Map<string, number[]>;
  /** The energy orders in force, by interval. */
  readonly book: Period[];
  /** Agents whose day-ahead orders do not stand, and who are asked again in every interval. */
  readonly active: number[];
  /** Energy outcomes by stage and interval. */
  readonly energy: Record<Stage, Outcome[]>;
  /** The day-ahead reserve outcomes, by product and then interval. */
  readonly reserve: Outcome[][];
  /** The further products that the ISO buys. */
  readonly reserveProducts: ReserveProduct[];
  /** The most by which another commitment could be cheaper, as a share of the cost. */
  commitmentGap: number;
  /** Today's until the day-ahead market has cleared, and then tomorrow's. */
  draft?: Draft;
  /** What buyers of energy have paid beyond what its sellers got. */
  congestionRent: number;
  /** The ISO's net payments for redispatch, and the MWh by which it raised positions. */
  readonly redispatch: { cost: number; energy: number };
}

/** The network whose lines and links a stage's flows are on. */
export function gridIn({ grid, wires }: Market, stage: Stage): Grid | undefined {
  return stage === 'real-time' ? (wires ?? grid) : grid;
}

export function priceAt(outcome: Pick<Outcome, 'prices'>, node: number): number {
  return outcome.prices[outcome.prices.length === 1 ? 0 : node];
}

/** An interval's energy auctions so far, in their order. */
export function stagesOf({ energy }: Session, interval: number): Outcome[] {
  const stages = [energy['day-ahead'][interval], energy.intermediate[interval], energy['real-time'][interval]];
  return stages.filter((outcome) => outcome !== undefined);
}

/** The MW that an agent really delivered in an interval. Output that was spilled is not among them. */
export function soldIn({ energy }: Session, agent: number, interval: number): number {
  const power = energy['real-time'][interval].powers[agent];
  return power > NEGLIGIBLE ? power : 0;
}

/** A price as agents are told it. */
export function quote(outcome: Outcome, node: number): number | null {
  const price = priceAt(outcome, node);
  return Number.isNaN(price) ? null : price;
}

/** One price for the whole market: the mean of the nodes' prices, weighted by what is bought at each, if anything is. */
export function systemPrice(outcome: Outcome, market: Market): number {
  if (outcome.prices.length === 1) return outcome.prices[0];
  let paid = 0;
  let bought = 0;
  outcome.powers.forEach((power, agent) => {
    if (power >= 0) return;
    paid -= power * priceAt(outcome, market.nodeOf[agent]);
    bought -= power;
  });
  return bought > 0 ? paid / bought : mean(outcome.prices.filter((price) => !Number.isNaN(price)));
}

/** Puts an outcome in the day's results and in the log. */
export function record(session: Session, outcome: Outcome, before?: Outcome): Outcome {
  session.outcomes.push(outcome);
  const { stage, product, interval, prices, volume, powers } = outcome;
  session.bus.publish({
    type: 'cleared',
    stage,
    product,
    interval,
    prices,
    volume,
    powers: powers === before?.powers ? undefined : powers,
  });
  return outcome;
}

/** Records positions that no auction set. */
export function recordCall(
  session: Session,
  stage: Stage,
  product: Product,
  interval: number,
  powers: Float64Array,
): void {
  const volume = powers.reduce((total, power) => total + Math.max(0, power), 0);
  record(session, { stage, product, interval, prices: [], traded: true, volume, powers, curves: [] });
}
