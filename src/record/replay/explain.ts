import { DateTime } from 'luxon';
import { clearAuction } from '../../clearing/auction/auction.js';
import type { DayResult } from '../../clearing/engine.js';
import { priceAt, type Market, type Outcome } from '../../clearing/session.js';
import { InputError } from '../../errors.js';
import { leastAt, mostAt, pointsOf, type Point } from '../../market/curve.js';
import { NEGLIGIBLE, pricingOf } from '../../market/rules.js';
import type { Scenario } from '../../scenario/load.js';
import { nearest } from '../../scenario/document/nearest.js';
import { scenarioOn } from '../../simulation/scenario-changes.js';
import { completedDays, type RunFolder } from '../folder.js';
import type { Entry } from '../log.js';
import { playDay } from './playback.js';

export interface ExplainedOrder {
  readonly agent: string;
  readonly points: readonly Point[];
  /** Its position after the auction, in MW. */
  readonly power: number;
  /** At its node. */
  readonly price: number | null;
}

export interface ExplainedAuction {
  readonly stage: string;
  readonly product: string;
  readonly volume: number;
  /** The agents whose orders are at the margin. */
  readonly setBy: readonly string[];
  /** Whether nodes have different prices. Each agent of `setBy` is then at the margin of its own node. */
  readonly congested: boolean;
  readonly orders: readonly ExplainedOrder[];
}

export interface Explanation {
  readonly time: string;
  readonly agent?: string;
  readonly auctions: readonly ExplainedAuction[];
  /** Under redispatch: the agents that the ISO moved from their real-time positions, in MW. */
  readonly redispatch?: readonly { agent: string; position: number; ran: number }[];
  /** The value of each varying setting as it was known at each stage. */
  readonly knowledge: readonly {
    agent: string;
    key: string;
    dayAhead: number;
    intermediate: number;
    realTime: number;
  }[];
  /** What agents sent each other, and the ISO's calls on reserve. */
  readonly messages: readonly Entry[];
  readonly payments: readonly { payer: string; payee: string; reason: string; amount: number }[];
}

/** Partly filled or sloping orders set the price. Failing those, it is the last order to be filled in full. */
export function priceSetters(outcome: Outcome, market: Market): number[] {
  if (!outcome.traded) return [];
  const { curves, powers } = outcome;
  const asBid = pricingOf(market.rules, outcome.stage, outcome.product) === 'pay-as-bid';
  const marginal = asBid ? Math.max(market.rules.priceFloor, clearAuction(curves).price) : undefined;
  const touching = curves.flatMap((curve, agent) => {
    const price = marginal ?? priceAt(outcome, market.nodeOf[agent]);
    const margin = 1e-7 * Math.max(1, Math.abs(price));
    const least = leastAt(curve, price <= market.rules.priceFloor ? -Infinity : price - margin);
    const most = mostAt(curve, price + margin);
    const inside = powers[agent] > least + NEGLIGIBLE && powers[agent] < most - NEGLIGIBLE;
    return most > least ? [{ agent, inside, filled: powers[agent] > least + NEGLIGIBLE }] : [];
  });
  const setters = [touching.filter((one) => one.inside), touching.filter((one) => one.filled), touching];
  return (setters.find((some) => some.length > 0) ?? []).map((one) => one.agent);
}

function auctionsOf(result: DayResult, market: Market, interval: number): ExplainedAuction[] {
  return result.outcomes
    .filter((outcome) => outcome.interval === interval && outcome.prices.length > 0)
    .map((outcome) => outcome.auction ?? outcome)
    .map((outcome) => ({
      stage: outcome.stage,
      product: outcome.product,
      volume: outcome.volume,
      setBy: priceSetters(outcome, market).map((agent) => market.ids[agent]),
      congested: new Set(outcome.prices.filter(Number.isFinite).map((price) => Math.round(price * 1e4))).size > 1,
      orders: outcome.curves.flatMap((curve, agent) => {
        const price = outcome.traded ? priceAt(outcome, market.nodeOf[agent]) : NaN;
        const order = {
          agent: market.ids[agent],
          points: pointsOf(curve),
          power: outcome.powers[agent],
          price: Number.isNaN(price) ? null : price,
        };
        return curve.length > 0 || order.power !== 0 ? [order] : [];
      }),
    }));
}

function redispatchOf({ outcomes }: DayResult, { ids }: Market, interval: number): Explanation['redispatch'] {
  const { auction, powers } = outcomes.find((one) => one.interval === interval && one.auction)!;
  const all = ids.map((agent, i) => ({ agent, position: auction!.powers[i], ran: powers[i] }));
  return all.filter(({ position, ran }) => Math.abs(ran - position) > 1e-6);
}

function knowledgeOf(scenario: Scenario, entries: readonly Entry[], interval: number): Explanation['knowledge'] {
  const told = new Map<string, number>();
  for (const { type, stage, series, values, interval: at } of entries) {
    if (type !== 'reveal' || (at !== undefined && at !== interval)) continue;
    told.set(`${String(stage)} ${String(series)}`, (values as number[])[at === undefined ? interval : 0]);
  }
  return scenario.series.flatMap(({ name, users }) => {
    const dayAhead = told.get(`day-ahead ${name}`)!;
    const intermediate = told.get(`intermediate ${name}`) ?? dayAhead;
    return users.map((user) => ({
      ...user,
      dayAhead,
      intermediate,
      realTime: told.get(`real-time ${name}`) ?? intermediate,
    }));
  });
}

/** Orders, results and news of series, which an explanation shows in other forms. */
export const isRoutine = ({ type }: Entry): boolean => type === 'order' || type === 'cleared' || type === 'reveal';

/** An agent's message belongs to the interval of the notice that it answers. Contracting counts as the day's first. */
export function messagesOf(entries: readonly Entry[], interval: number): Entry[] {
  let asked: Entry | undefined;
  return entries.flatMap((entry) => {
    if (entry.from === undefined) asked = entry;
    const wanted = entry.from !== undefined || entry.type === 'happening' || isRoutine(entry);
    return asked?.interval === interval && wanted
      ? [{ ...entry, level: undefined, stage: asked.stage ?? 'real-time' }]
      : [];
  });
}

/** Everything about one interval of a day that has been played. */
function explainInterval(
  scenario: Scenario,
  played: Awaited<ReturnType<typeof playDay>>,
  interval: number,
): Explanation {
  const { result, market, entries } = played;
  return {
    time: result.day.times[interval],
    auctions: auctionsOf(result, market, interval),
    ...(market.wires && { redispatch: redispatchOf(result, market, interval) }),
    knowledge: knowledgeOf(scenarioOn(scenario, result.day.index), entries, interval),
    messages: messagesOf(entries, interval).filter((message) => !isRoutine(message)),
    payments: [...result.ledger.payments()]
      .filter((payment) => payment.interval === interval)
      .map(({ payer, payee, reason, amount }) => ({
        payer: market.ids[payer],
        payee: market.ids[payee],
        reason,
        amount,
      })),
  };
}

/** The day and interval that hold a time. One without an offset is on the scenario's clock. */
function locate(run: RunFolder, at: string): [day: number, interval: number] {
  const { calendar, settings } = run.scenario;
  const text = at.trim().replace(' ', 'T');
  const time = DateTime.fromISO(text, { zone: settings.timeZone });
  if (!time.isValid || !/^\d{4}-\d\d-\d\d/.test(text))
    throw new InputError(`--at ${at}: write a time such as ${settings.start}T18:00`);
  if (!/T.*(Z|[+-]\d\d(:?\d\d)?)$/i.test(text)) {
    const meanings = time.getPossibleOffsets().map((one) => one.toISO({ suppressMilliseconds: true }));
    if (meanings.length > 1)
      throw new InputError(`--at ${at} comes twice as the clocks change. Write ${meanings.join(' or ')}`);
    if (text.length > 10 && time.hour !== DateTime.fromISO(text, { zone: 'UTC' }).hour) {
      throw new InputError(`--at ${at} does not exist in ${settings.timeZone}: the clocks skip it`);
    }
  }
  const day = (Date.parse(time.toISODate()) - Date.parse(settings.start)) / 86_400_000;
  const done = completedDays(run);
  if (day < 0 || day >= done) {
    const span = done > 0 ? `covers ${settings.start} to ${calendar.day(done - 1).date}` : 'has no complete day';
    throw new InputError(`--at ${at} is outside the run, which ${span}`);
  }
  return [day, Math.floor((time.toMillis() - calendar.day(day).start) / (settings.stepMinutes * 60_000))];
}

export async function explainRun(run: RunFolder, at: string, agent?: string): Promise<Explanation> {
  const ids = run.scenario.agents.map(({ id }) => id);
  if (agent !== undefined && !ids.includes(agent)) {
    throw new InputError(`--agent ${agent}: the run has no such agent. Did you mean "${nearest(agent, ids)}"?`);
  }
  const [day, interval] = locate(run, at);
  const all = explainInterval(run.scenario, await playDay(run, day), interval);
  if (agent === undefined) return all;
  return {
    time: all.time,
    agent,
    auctions: all.auctions.map((auction) => ({
      ...auction,
      orders: auction.orders.filter((order) => order.agent === agent),
    })),
    ...(all.redispatch && { redispatch: all.redispatch.filter((move) => move.agent === agent) }),
    knowledge: all.knowledge.filter((known) => known.agent === agent),
    messages: all.messages.filter((message) => message.from === agent || message.to === agent),
    payments: all.payments.filter((payment) => payment.payer === agent || payment.payee === agent),
  };
}
