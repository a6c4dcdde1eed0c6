import type { DayResult } from '../clearing/engine.js';
import { gridIn, priceAt, type Market } from '../clearing/session.js';
import { payoff, type Hedge } from '../market/contracts.js';
import { IMBALANCE } from '../market/rules.js';
import { REDISPATCH } from '../market/network.js';
import { energyAt } from './figures.js';

const MOST_DEALS = 200;

/** All contracts of one type between two agents. Energy is in MWh. */
export interface Deal {
  readonly type: string;
  /** Listed in the scenario, and not agreed by message. */
  readonly financial: boolean;
  /** Absent from the row that takes all further pairs of a type. */
  readonly parties?: readonly [seller: string, buyer: string];
  signed: number;
  covered: number;
  exercised: number;
  premium: number;
  /** To the seller at the strike or, of a financial contract, from the seller. */
  paid: number;
}

/** A line or link that has been at its limit. */
export interface Bottleneck {
  readonly id: string;
  dayAheadHours: number;
  realTimeHours: number;
  /** Day-ahead flow times shadow price. */
  rent: number;
}

/** An agent that has been redispatched: MWh each way, and its net receipts for that. */
export interface Redispatched {
  readonly id: string;
  raised: number;
  lowered: number;
  paid: number;
}

const BY_AGENT = ['dayAhead', 'balancing', 'revenue', 'productionCost', 'sold', 'unserved'] as const;

/** The running totals that the report needs beyond the summary's. `sold` and `unserved` are MWh, the rest money. */
export interface Accounts {
  readonly agents: Readonly<Record<(typeof BY_AGENT)[number], number[]>>;
  readonly deals: Deal[];
  readonly bottlenecks: Bottleneck[];
  /** Only once a day has been run under redispatch. */
  redispatched?: Redispatched[];
}

export function emptyAccounts({ ids }: Market): Accounts {
  const agents = Object.fromEntries(BY_AGENT.map((key) => [key, ids.map(() => 0)]));
  return { agents: agents as Accounts['agents'], deals: [], bottlenecks: [] };
}

function addAgents({ agents }: Accounts, result: DayResult): void {
  const byReason = new Map([
    ['day-ahead energy', agents.dayAhead],
    ['intermediate energy', agents.balancing],
    ['real-time energy', agents.balancing],
    [REDISPATCH, agents.balancing],
    [IMBALANCE, agents.balancing],
  ]);
  for (const { payer, payee, reason, amount } of result.ledger.payments()) {
    const net = byReason.get(reason);
    if (!net) continue;
    net[payer] -= amount;
    net[payee] += amount;
  }
  for (const { powers } of energyAt(result, 'real-time')) {
    for (let agent = 0; agent < powers.length; agent++)
      agents.sold[agent] += Math.max(0, powers[agent]) * result.day.hours;
  }
  result.reports.forEach((report, agent) => {
    for (const key of ['revenue', 'productionCost', 'unserved'] as const) agents[key][agent] += report[key] ?? 0;
  });
}

function addHedge(deal: Deal, hedge: Hedge, result: DayResult, market: Market): void {
  const node =
    hedge.node === undefined ? market.nodeOf[market.indexOf.get(hedge.seller)!] : market.nodes.indexOf(hedge.node);
  energyAt(result, hedge.index).forEach((index, i) => {
    const energy = hedge.quantity[i] * result.day.hours;
    const price = index.traded ? priceAt(index, node) : NaN;
    const due = Number.isNaN(price) ? 0 : payoff(hedge.type, hedge.strike[i], price);
    deal.covered += energy;
    deal.premium += energy * hedge.premium[i];
    deal.paid += energy * due;
    if (due !== 0) deal.exercised += energy;
  });
}

function addDeals({ deals }: Accounts, result: DayResult, market: Market): void {
  const keyOf = ({ type, financial, parties }: Pick<Deal, 'type' | 'financial' | 'parties'>): string =>
    JSON.stringify([type, financial, parties]);
  const known = new Map(deals.map((deal) => [keyOf(deal), deal]));
  function dealOf({ type, seller, buyer }: { type: string; seller: string; buyer: string }, financial: boolean): Deal {
    const own = { type, financial, parties: [seller, buyer] as const };
    const name = deals.length < MOST_DEALS || known.has(keyOf(own)) ? own : { type, financial };
    if (!known.has(keyOf(name))) {
      deals.push({ ...name, signed: 0, covered: 0, exercised: 0, premium: 0, paid: 0 });
      known.set(keyOf(name), deals.at(-1)!);
    }
    return known.get(keyOf(name))!;
  }
  const { hours } = result.day;
  for (const hedge of result.hedges) addHedge(dealOf(hedge, true), hedge, result, market);
  for (const contract of result.signed) {
    const { window, power, energy = Infinity } = contract;
    const deal = dealOf(contract, false);
    deal.signed++;
    deal.covered += Math.min(energy, power[1] * (window[1] - window[0]) * hours);
    deal.premium += contract.premium;
  }
  for (const { contract, power } of result.exercises) {
    const deal = dealOf(contract, false);
    deal.exercised += power * hours;
    deal.paid += power * hours * contract.strike;
  }
}

function addBottlenecks({ bottlenecks }: Accounts, { outcomes, day }: DayResult, market: Market): void {
  if (!market.grid) return;
  const known = new Map(bottlenecks.map((one) => [one.id, one]));
  for (const { stage, flows, shadowPrices } of outcomes) {
    const { lines, links } = gridIn(market, stage)!;
    shadowPrices?.forEach((price, i) => {
      if (price === 0 || stage === 'intermediate') return;
      const { id } = lines[i] ?? links[i - lines.length];
      if (!known.has(id)) {
        bottlenecks.push({ id, dayAheadHours: 0, realTimeHours: 0, rent: 0 });
        known.set(id, bottlenecks.at(-1)!);
      }
      const one = known.get(id)!;
      one[stage === 'day-ahead' ? 'dayAheadHours' : 'realTimeHours'] += day.hours;
      if (stage === 'day-ahead') one.rent += Math.abs(price * flows![i]) * day.hours;
    });
  }
}

function addRedispatch(accounts: Accounts, { outcomes, ledger, day }: DayResult, { ids, iso }: Market): void {
  const known = new Map(accounts.redispatched?.map((one) => [one.id, one]));
  function rowOf(agent: number): Redispatched {
    const id = ids[agent];
    return known.get(id) ?? known.set(id, { id, raised: 0, lowered: 0, paid: 0 }).get(id)!;
  }
  for (const { product, powers } of outcomes) {
    if (product !== REDISPATCH) continue;
    powers.forEach((power, agent) => {
      if (power !== 0) rowOf(agent)[power > 0 ? 'raised' : 'lowered'] += Math.abs(power) * day.hours;
    });
  }
  for (const { payer, payee, reason, amount } of ledger.payments()) {
    if (reason !== REDISPATCH && reason !== 'redispatch commitment') continue;
    rowOf(payer === iso ? payee : payer).paid += payer === iso ? amount : -amount;
  }
  accounts.redispatched = [...known.values()];
}

/** Adds a day to the accounts, in place. */
export function addToAccounts(accounts: Accounts, result: DayResult, market: Market): void {
  addAgents(accounts, result);
  addDeals(accounts, result, market);
  addBottlenecks(accounts, result, market);
  if (market.wires) addRedispatch(accounts, result, market);
}
