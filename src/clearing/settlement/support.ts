// Support is paid on the energy that a plant really sold, and consumers pay for it by the MWh. A reference that is a
// mean over a period is settled each day as if the period ended then, so that a run can stop on any day with nothing owed.
import { DateTime } from 'luxon';
import type { PastDay, Prices } from '../../market/messages.js';
import type { Day } from '../../market/calendar.js';
import { isAveraged, isUnpaid, supportRate, type Support } from '../../market/support.js';
import { sum } from '../../math/statistics.js';
import { priceAt, soldIn, type Session, type Supported } from '../session.js';

/** A plant's reference period so far. */
export interface SupportAccount {
  /** Its terms and its period. A fork that changes the terms starts another account. */
  readonly key: string;
  /** The reference is `value / weight`. */
  readonly value: number;
  readonly weight: number;
  /** The MWh that earn support, and what has been paid on each. */
  readonly energy: number;
  readonly rate: number;
  /** The reference with which the account before it ended. */
  readonly previous?: number;
}

/** By agent. */
export type SupportAccounts = Readonly<Record<number, SupportAccount>>;

export interface SettledSupport {
  /** By supported agent and then interval: what today's output earned. */
  readonly earned: ReadonlyMap<number, readonly number[]>;
  /** By agent: net receipts, of plants and of those who pay. */
  readonly net: ReadonlyMap<number, number>;
  readonly accounts?: SupportAccounts;
}

type Mean = Pick<SupportAccount, 'value' | 'weight'>;

const DATE_LENGTH = { interval: 10, day: 10, month: 7, year: 4 };

function accountOn({ date }: Day, terms: Support, last?: SupportAccount): SupportAccount {
  const { type, price, period = 'interval', reference = 'technology', negativeHours } = terms;
  const key = [date.slice(0, DATE_LENGTH[period]), type, price, reference, negativeHours].join(' ');
  if (last?.key === key) return last;
  const previous = last?.weight ? last.value / last.weight : last?.previous;
  return { key, value: 0, weight: 0, energy: 0, rate: 0, previous };
}

/** The reference so far for the part of the period that has passed, and the last period's for the rest. */
export function expectedReference(day: Day, terms?: Support, last?: SupportAccount): number | undefined {
  if (!terms || !isAveraged(terms)) return undefined;
  const { value, weight, previous } = accountOn(day, terms, last);
  if (weight === 0) return previous;
  const date = DateTime.fromISO(day.date, { zone: 'utc', locale: 'en-US' });
  const passed = terms.period === 'year' ? (date.ordinal - 1) / date.daysInYear : (date.day - 1) / date.daysInMonth!;
  return passed * (value / weight) + (1 - passed) * (previous ?? value / weight);
}

/** The day-ahead price or, where that auction made none, the real-time one. */
function referenceIn({ energy, market }: Session, agent: number, t: number): number {
  for (const outcome of [energy['day-ahead'][t], energy['real-time'][t]]) {
    const price = outcome.traded ? priceAt(outcome, market.nodeOf[agent]) : NaN;
    if (!Number.isNaN(price)) return price;
  }
  return NaN;
}

function meanToday(session: Session, agents: readonly number[], byOutput: boolean): Mean {
  const mean = { value: 0, weight: 0 };
  for (const agent of agents) {
    for (let t = 0; t < session.day.count; t++) {
      const [price, weight] = [referenceIn(session, agent, t), byOutput ? soldIn(session, agent, t) : 1];
      if (Number.isNaN(price)) continue;
      mean.value += weight * price;
      mean.weight += weight;
    }
  }
  return mean;
}

/** By agent under a feed-in tariff, and then interval: its net receipts for energy, which the scheme takes over. */
function salesUnderTariffs({ market, ledger, day }: Session): Map<number, Float64Array> {
  const sales = new Map<number, Float64Array>();
  for (const [agent, { terms }] of market.supported)
    if (terms.type === 'feed-in-tariff') sales.set(agent, new Float64Array(day.count));
  const reasons = ['day-ahead energy', 'intermediate energy', 'real-time energy'];
  for (const { interval, payer, payee, reason, amount } of sales.size > 0 ? ledger.payments() : []) {
    const own = sales.get(payer === market.iso ? payee : payer);
    if (own && reasons.includes(reason)) own[interval] += payer === market.iso ? amount : -amount;
  }
  return sales;
}

/** What each load pays of the day's cost. Stores and exports pay none, and with no consumer the ISO bears it. */
function levies({ loads, energy }: Session, cost: number): [agent: number, interval: number, amount: number][] {
  const taken = energy['real-time'].flatMap(({ powers }, t) =>
    loads.filter((agent) => powers[agent] < 0).map((agent) => [agent, t, powers[agent]]),
  );
  const total = sum(taken.map(([, , power]) => power));
  return taken.map(([agent, t, power]) => [agent, t, (cost * power) / total]);
}

/** A day's day-ahead prices, without those that only show where a trade would have begun. */
function publishedOn({ quoters }: Session, past?: PastDay): Prices {
  return past?.dayAhead.map((price, t) => (quoters.length > 0 || past.dayAheadVolume[t] > 0 ? price : null)) ?? [];
}

/** `history` is by node. */
export function settleSupport(
  session: Session,
  history: readonly (readonly PastDay[])[],
  before: SupportAccounts = {},
): SettledSupport {
  const { market, ledger, day, energy } = session;
  const [earned, net] = [new Map<number, number[]>(), new Map<number, number>()];
  if (market.supported.size === 0) return { earned, net };
  const accounts: Record<number, SupportAccount> = {};
  const sales = salesUnderTariffs(session);
  const byTechnology = new Map<readonly number[], Mean>();

  function pay(agent: number, interval: number, reason: string, amount: number): void {
    ledger.pay('market', interval, market.iso, agent, reason, amount);
    net.set(agent, (net.get(agent) ?? 0) + amount);
  }

  /** Brings what its earlier days were paid up to date, and gives the rate. */
  function averagedRate(agent: number, { terms, peers }: Supported, supported: number): number {
    if (!byTechnology.has(peers)) byTechnology.set(peers, meanToday(session, peers, true));
    const today = terms.reference === 'baseload' ? meanToday(session, [agent], false) : byTechnology.get(peers)!;
    const account = accountOn(day, terms, before[agent]);
    const [value, weight] = [account.value + today.value, account.weight + today.weight];
    const rate = weight > 0 ? supportRate(terms, value / weight) : 0;
    pay(agent, day.count - 1, 'support correction', (rate - account.rate) * account.energy);
    accounts[agent] = { ...account, value, weight, energy: account.energy + supported, rate };
    return rate;
  }

  for (const [agent, scheme] of market.supported) {
    const { terms } = scheme;
    const node = market.nodeOf[agent];
    const prices = energy['day-ahead'].map((outcome) => (outcome.traded ? priceAt(outcome, node) : null));
    const yesterday = publishedOn(session, history[node].at(-1));
    const supported = prices.map((_, t) =>
      isUnpaid(terms, prices, yesterday, t, day.hours) ? 0 : soldIn(session, agent, t) * day.hours,
    );
    const rate = isAveraged(terms) ? averagedRate(agent, scheme, sum(supported)) : undefined;
    const amounts = supported.map((output, t) => {
      if (terms.type === 'feed-in-tariff') return output * terms.price - sales.get(agent)![t];
      return output && output * (rate ?? supportRate(terms, referenceIn(session, agent, t)));
    });
    amounts.forEach((amount, t) => pay(agent, t, 'support', amount));
    earned.set(agent, amounts);
  }
  for (const [agent, t, amount] of levies(session, sum([...net.values()]))) pay(agent, t, 'support cost', -amount);
  return { earned, net, accounts };
}
