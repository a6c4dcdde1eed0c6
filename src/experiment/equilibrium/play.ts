// One run of the real engine with given bids.
import { firmOf } from '../../agents/firms/schema.js';
import { isPooled } from '../../agents/firms/view.js';
import type { DayResult } from '../../clearing/engine.js';
import { systemPrice } from '../../clearing/session.js';
import { area, bottomOf, topOf } from '../../market/curve.js';
import { sum } from '../../math/statistics.js';
import type { Scenario } from '../../scenario/load.js';
import { energyAt } from '../../simulation/figures.js';
import { runTrial, type Measures } from '../trial.js';
import { observe, type Auction } from './auctions.js';
import type { Bid, Game } from './bids.js';
import { bestOutput, cheapestParts, marginOf, withRivals } from './order-book.js';

export interface Play extends Game {
  readonly bids: readonly Bid[];
  /** The firm, by its place, whose profit is wanted for each interval. */
  readonly watched?: number;
  /** Whether to give that firm's `advice`. */
  readonly advise?: boolean;
}

/** What the auctions' orders say of a Cournot firm's choices. */
export interface Advice {
  readonly least: Bid;
  readonly most: Bid;
  readonly best: Bid;
}

export interface Played extends Omit<Measures, 'profits'> {
  /** By firm. `output` is the mean MW that its generators made, and `available` what they could have. */
  readonly firms: readonly { readonly profit: number; readonly output: number; readonly available: number }[];
  readonly hours: number;
  /** Day-ahead, by interval of the run. */
  readonly prices: readonly (number | null)[];
  /** Without start costs, and whatever else belongs to no single interval. */
  readonly byInterval: readonly number[];
  readonly advice?: Advice;
}

function profitsOn(result: DayResult, members: ReadonlySet<number>, plants: readonly number[]): number[] {
  const profits = energyAt(result, 'real-time').map(
    ({ basis, powers }) => -result.day.hours * sum(plants.map((agent) => area(basis!.costs[agent], 0, powers[agent]))),
  );
  for (const { interval, payer, payee, amount } of result.ledger.payments()) {
    if (members.has(payee)) profits[interval] += amount;
    if (members.has(payer)) profits[interval] -= amount;
  }
  return profits;
}

type Draft = Record<keyof Advice, number[][]>;

function advise(advice: Draft, { fringe, sellers }: Auction, bids: readonly Bid[], firm: number, t: number): void {
  const outputs = bids.map((bid) => sum(bid.map((powers) => powers[t])));
  const best = bestOutput(withRivals(fringe, outputs, firm), sellers[firm], marginOf(sellers));
  const { nodeCosts } = sellers[firm];
  cheapestParts(best, nodeCosts).forEach((power, node) => {
    advice.least[node].push(bottomOf(nodeCosts[node]));
    advice.most[node].push(topOf(nodeCosts[node]));
    advice.best[node].push(power);
  });
}

export async function playBids(scenario: Scenario, play: Play): Promise<Played> {
  const { agents } = scenario;
  const { bids, watched } = play;
  const members = play.firms.map((id) => agents.flatMap((config, agent) => (firmOf(config) === id ? agent : [])));
  const plants = members.map((some) => some.filter((agent) => isPooled(agents[agent])));
  const made = members.map(() => ({ output: 0, available: 0 }));
  const prices: (number | null)[] = [];
  const byInterval: number[] = [];
  const empty = (): number[][] => bids[watched!].map(() => []);
  const advice = play.advise ? { least: empty(), most: empty(), best: empty() } : undefined;
  const { strategies, auctions } = observe(scenario, play, bids);
  const { profits, ...measures } = await runTrial(scenario, 0, { firms: strategies }, (result, market) => {
    for (const outcome of energyAt(result, 'day-ahead'))
      prices.push(outcome.traded ? systemPrice(outcome, market) : null);
    for (const { powers, basis } of energyAt(result, 'real-time')) {
      plants.forEach((some, firm) => {
        made[firm].output += sum(some.map((agent) => powers[agent]));
        made[firm].available += sum(some.map((agent) => topOf(basis!.costs[agent])));
      });
    }
    if (watched === undefined) return;
    const generators = members[watched].filter((agent) => agents[agent].kind === 'generator');
    byInterval.push(...profitsOn(result, new Set(members[watched]), generators));
    if (advice) auctions(result).forEach((auction, i) => advise(advice, auction, bids, watched, result.day.first + i));
  });
  const firms = members.map((some, firm) => ({
    profit: sum(some.map((agent) => profits[agents[agent].id])),
    output: made[firm].output / prices.length,
    available: made[firm].available / prices.length,
  }));
  return {
    ...measures,
    firms,
    hours: (prices.length * scenario.settings.stepMinutes) / 60,
    prices,
    byInterval,
    advice,
  };
}
