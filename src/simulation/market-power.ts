// Who could raise the price: the firms' shares of the available capacity, and the hours that cannot do without one.
import { firmOf } from '../agents/firms/schema.js';
import type { DayResult } from '../clearing/engine.js';
import type { Market } from '../clearing/session.js';
import { leastAt, topOf } from '../market/curve.js';
import { sum } from '../math/statistics.js';
import { membersOf } from '../scenario/firms.js';
import type { Scenario } from '../scenario/load.js';

export interface FirmSummary {
  /** The sums over its agents. */
  readonly market: number;
  readonly contracts: number;
  readonly own: number;
  readonly profit: number;
  /** Its share of the mean available generating capacity, from 0 to 1. */
  readonly capacityShare: number;
  /** In which the others' available generation was less than the load. */
  readonly pivotalHours: number;
  /** The others' available generation over the load, at its lowest. Null where there was no load. */
  readonly leastResidualSupply: number | null;
}

export interface MarketPower {
  /** From 0 to 10,000, by the firms' shares of the mean available generating capacity. */
  readonly hhi: number;
}

export interface PowerTally {
  /** By agent: the MWh that it could have generated. */
  readonly available: readonly number[];
  readonly owners: Readonly<Record<string, Pick<FirmSummary, 'pivotalHours' | 'leastResidualSupply'>>>;
}

/** One day in real time. All but `available` are MW by interval. */
export interface Supply extends Pick<PowerTally, 'available'> {
  readonly total: readonly number[];
  /** What the loads wanted, served or not. */
  readonly load: readonly number[];
  readonly owners: ReadonlyMap<string, readonly number[]>;
}

/** MW. Less is a solver's rounding. */
const LEAST_NEED = 1e-6;

/** Undefined for a day that was rebuilt from an earlier release's tables, which do not say what was available. */
export function supplyOn(
  { outcomes, reports, day }: DayResult,
  market: Market,
  { agents }: Scenario,
): Supply | undefined {
  const auctions = outcomes.filter((one) => one.stage === 'real-time' && one.product === 'energy' && one.basis);
  if (auctions.length < day.count) return undefined;
  const zeros = (): number[] => auctions.map(() => 0);
  const owners = new Map<string, number[]>();
  for (const { owner } of agents) if (owner !== undefined && !owners.has(owner)) owners.set(owner, zeros());
  const costs = auctions.map(({ basis }) => basis!.costs);
  const [total, load] = [zeros(), zeros()];
  const available = agents.map((config, agent) => {
    if (config.kind !== 'generator') return 0;
    const firm = owners.get(firmOf(config));
    let own = 0;
    for (let t = 0; t < costs.length; t++) {
      const power = Math.max(0, topOf(costs[t][agent]));
      own += power;
      total[t] += power;
      if (firm) firm[t] += power;
    }
    return own * day.hours;
  });
  for (let agent = 0; agent < agents.length && owners.size > 0; agent++) {
    if (reports[agent].served === undefined) continue;
    auctions.forEach(({ powers, curves }, t) => {
      load[t] += Math.max(0, -powers[agent], -leastAt(curves[agent], market.rules.priceCap));
    });
  }
  return { available, total, load, owners };
}

/** The MW of a firm's `power` without which the load could not be met in an interval. */
export function neededOf({ total, load }: Supply, power: number, t: number): number {
  const needed = Math.min(power, load[t] - (total[t] - power));
  return needed > LEAST_NEED ? needed : 0;
}

export function residualSupply({ total, load }: Supply, power: number, t: number): number | undefined {
  return load[t] > LEAST_NEED ? Math.max(0, total[t] - power) / load[t] : undefined;
}

export function addPower(tally: PowerTally, supply: Supply, hours: number): PowerTally {
  const owners = new Map(Object.entries(tally.owners));
  for (const [id, powers] of supply.owners) {
    let { pivotalHours, leastResidualSupply: least } = owners.get(id) ?? { pivotalHours: 0, leastResidualSupply: null };
    for (let t = 0; t < powers.length; t++) {
      const power = powers[t];
      if (neededOf(supply, power, t) > 0) pivotalHours += hours;
      const index = residualSupply(supply, power, t);
      if (index !== undefined && (least === null || index < least)) least = index;
    }
    owners.set(id, { pivotalHours, leastResidualSupply: least });
  }
  const available = tally.available.map((energy, agent) => energy + supply.available[agent]);
  return { available, owners: Object.fromEntries(owners) };
}

type Money = Readonly<Record<'market' | 'contracts' | 'own', readonly number[]>>;

export function summarizePower(
  { power, ...money }: Money & { readonly power?: PowerTally },
  { agents }: Scenario,
): { firms?: Record<string, FirmSummary>; marketPower?: MarketPower } {
  if (!power) return {};
  const capacity = sum(power.available);
  const all = [...membersOf(agents)].map(([id, members]) => {
    const total = (values: readonly number[]): number => sum(members.map((agent) => values[agent]));
    return { id, members, total, capacityShare: capacity > 0 ? total(power.available) / capacity : 0 };
  });
  const firms = all
    .filter(({ members }) => members.some((agent) => agents[agent].owner !== undefined))
    .map(({ id, total, capacityShare }): [string, FirmSummary] => {
      const [market, contracts, own] = [total(money.market), total(money.contracts), total(money.own)];
      const indices = Object.hasOwn(power.owners, id)
        ? power.owners[id]
        : { pivotalHours: 0, leastResidualSupply: null };
      return [id, { market, contracts, own, profit: market + contracts + own, capacityShare, ...indices }];
    });
  return {
    firms: firms.length > 0 ? Object.fromEntries(firms) : undefined,
    marketPower: capacity > 0 ? { hhi: sum(all.map(({ capacityShare }) => (100 * capacityShare) ** 2)) } : undefined,
  };
}
