// Who could raise the price: the firms' shares of the available capacity, and the hours that cannot do without one.
import { firmOf } from '../agents/firms/schema.js';
import type { DayResult } from '../clearing/engine.js';
import type { Market } from '../clearing/session.js';
import { leastAt, topOf } from '../market/curve.js';
import { sum } from '../math/statistics.js';
import { membersOf } from '../scenario/firms.js';
import type { Scenario } from '../scenario/load.js';
import { oncePerRoster, plantsOf } from './plants.js';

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
  readonly total: Float64Array;
  /** What the loads wanted, served or not. */
  readonly load: Float64Array;
  readonly owners: ReadonlyMap<string, Float64Array>;
}

/** MW. Less is a solver's rounding. */
const LEAST_NEED = 1e-6;

/** The named owners, and each agent's place among them, or -1. */
const ownersOf = oncePerRoster((agents) => {
  const names = [...new Set(agents.flatMap(({ owner }) => owner ?? []))];
  const places = new Map(names.map((name, i) => [name, i]));
  return { names, placeOf: agents.map((config) => places.get(firmOf(config)) ?? -1) };
});

/** Undefined for a day that was rebuilt from an earlier release's tables, which do not say what was available. */
export function supplyOn(
  { outcomes, reports, day }: DayResult,
  market: Market,
  scenario: Scenario,
): Supply | undefined {
  const auctions = outcomes.filter((one) => one.stage === 'real-time' && one.product === 'energy' && one.basis);
  if (auctions.length < day.count) return undefined;
  const { agents } = scenario;
  const { names, placeOf } = ownersOf(scenario);
  const { count, hours } = day;
  const sums = new Float64Array((names.length + 2) * count);
  const row = (i: number): Float64Array => sums.subarray(i * count, (i + 1) * count);
  const owners = new Map(names.map((name, i) => [name, row(i)]));
  const [total, load] = [row(names.length), row(names.length + 1)];
  const available = plantsOf(scenario).map((plant, agent) => {
    if (!plant) return 0;
    const { steadyPower } = plant;
    const first = placeOf[agent] * count;
    let own = 0;
    for (let t = 0; t < count; t++) {
      const power = Math.max(0, steadyPower ?? topOf(auctions[t].basis!.costs[agent]));
      own += power;
      total[t] += power;
      if (first >= 0) sums[first + t] += power;
    }
    return own * hours;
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

/** Infinite where there is no load. */
export function residualSupply({ total, load }: Supply, power: number, t: number): number {
  return load[t] > LEAST_NEED ? Math.max(0, total[t] - power) / load[t] : Infinity;
}

export function addPower(tally: PowerTally, supply: Supply, hours: number): PowerTally {
  const changed: [string, PowerTally['owners'][string]][] = [];
  for (const [id, powers] of supply.owners) {
    const before = Object.hasOwn(tally.owners, id) ? tally.owners[id] : undefined;
    let pivotalHours = before?.pivotalHours ?? 0;
    let least = before?.leastResidualSupply ?? Infinity;
    for (let t = 0; t < powers.length; t++) {
      if (neededOf(supply, powers[t], t) > 0) pivotalHours += hours;
      least = Math.min(least, residualSupply(supply, powers[t], t));
    }
    const leastResidualSupply = least < Infinity ? least : null;
    if (pivotalHours !== before?.pivotalHours || leastResidualSupply !== before.leastResidualSupply)
      changed.push([id, { pivotalHours, leastResidualSupply }]);
  }
  return {
    available: tally.available.map((energy, agent) => energy + supply.available[agent]),
    owners: changed.length > 0 ? { ...tally.owners, ...Object.fromEntries(changed) } : tally.owners,
  };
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
