import type { DayResult } from '../clearing/engine.js';
import { systemPrice, type Market, type Outcome } from '../clearing/session.js';
import { leastAt } from '../market/curve.js';
import { REDISPATCH } from '../market/network.js';
import type { Stage } from '../market/rules.js';
import { extent, sum } from '../math/statistics.js';
import { membersOf } from '../scenario/firms.js';
import type { Scenario } from '../scenario/load.js';
import { neededOf, residualSupply, supplyOn } from './market-power.js';
import { oncePerRoster } from './plants.js';

const MOST_TECHNOLOGIES = 48;
const MOST_STORES = 8;
const MOST_FIRMS = 8;

const KIND_NAMES = new Map([
  ['aev', 'vehicles'],
  ['alce', 'flexible load'],
  ['lse', 'LSE'],
  ['iso', 'ISO'],
]);

export type Topic =
  | 'energy-price'
  | 'product-price'
  | 'nodal-price'
  | 'concentration'
  | 'residual-supply'
  | 'pivotal'
  | 'dispatch'
  | 'stored'
  | 'held'
  | 'exercised'
  | 'shortage'
  | 'congested'
  | 'redispatch';

/** A value for each interval of one day. Null is an interval without one, such as a price where nothing traded. */
export interface DaySeries {
  readonly topic: Topic;
  readonly name: string;
  readonly values: readonly (number | null)[];
}

type Put = (topic: Topic, name: string, interval: number, value: number) => void;

/** What an agent is counted under in a chart. */
export function groupOf({ technology, kind }: { readonly technology?: string; readonly kind: string }): string {
  return technology ?? KIND_NAMES.get(kind) ?? kind;
}

/** By agent. The rarest technologies count as one, so that a day's figures stay small. */
function groupsOf(agents: Scenario['agents']): string[] {
  const counts = new Map<string, number>();
  for (const name of agents.map(groupOf)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const kept = new Set([...counts.keys()].sort((a, b) => counts.get(b)! - counts.get(a)!).slice(0, MOST_TECHNOLOGIES));
  return agents.map((agent) => (kept.has(groupOf(agent)) ? groupOf(agent) : 'other'));
}

const rosterOf = oncePerRoster((agents) => ({ groups: groupsOf(agents), firms: [...membersOf(agents).values()] }));

/** A stage's energy auctions, by interval. */
export function energyAt({ outcomes }: DayResult, stage: Stage): Outcome[] {
  return outcomes.filter((one) => one.stage === stage && one.product === 'energy' && one.prices.length > 0);
}

function addPrices({ outcomes }: DayResult, market: Market, add: Put): void {
  for (const outcome of outcomes) {
    const { stage, product, interval, prices, traded, shadowPrices } = outcome;
    if (!traded || prices.length === 0) continue;
    if (product === 'energy') add('energy-price', stage, interval, systemPrice(outcome, market));
    else add('product-price', `${stage} ${product}`, interval, systemPrice(outcome, market));
    if (!market.grid || product !== 'energy' || stage === 'intermediate') continue;
    add('congested', stage, interval, shadowPrices?.filter((price) => price !== 0).length ?? 0);
    if (stage !== 'day-ahead') continue;
    const [lowest, highest] = extent(prices);
    add('nodal-price', 'highest', interval, highest);
    add('nodal-price', 'lowest', interval, lowest);
  }
}

function addSales(
  { interval, powers }: Outcome,
  groups: readonly string[],
  firms: readonly number[][],
  add: Put,
): void {
  const sales = new Map<string, number>();
  for (let agent = 0; agent < powers.length; agent++)
    if (powers[agent] > 0) sales.set(groups[agent], (sales.get(groups[agent]) ?? 0) + powers[agent]);
  let [sold, squares] = [0, 0];
  for (const members of firms) {
    let power = 0;
    for (const agent of members) power += Math.max(0, powers[agent]);
    sold += power;
    squares += power * power;
  }
  for (const [group, power] of sales) add('dispatch', group, interval, power);
  add('concentration', 'index', interval, (10_000 * squares) / sold ** 2);
}

function addPivotal(result: DayResult, market: Market, scenario: Scenario, add: Put): void {
  const supply = scenario.agents.some(({ owner }) => owner !== undefined) && supplyOn(result, market, scenario);
  if (!supply) return;
  const sellers = [...supply.owners]
    .map(([id, powers]) => ({ id, powers, size: sum(powers) }))
    .filter(({ size }) => size > 0);
  for (const { id, powers } of sellers.sort((a, b) => b.size - a.size).slice(0, MOST_FIRMS)) {
    powers.forEach((power, t) => {
      const index = residualSupply(supply, power, t);
      add('residual-supply', id, t, index < Infinity ? index : NaN);
      add('pivotal', id, t, neededOf(supply, power, t) || NaN);
    });
  }
}

/** Agents report what went unserved by the day. Their orders show when: it is what they gave up at the price cap. */
function addShortage(result: DayResult, { rules }: Market, add: Put): void {
  const short = result.reports.flatMap(({ unserved }, agent) => (unserved ? agent : []));
  for (const { interval, powers, curves } of energyAt(result, 'real-time')) {
    const power = sum(short.map((agent) => Math.max(0, powers[agent] - leastAt(curves[agent], rules.priceCap))));
    if (power > 1e-6) add('shortage', 'not served', interval, power);
  }
}

function addStores({ reports }: DayResult, ids: readonly string[], groups: readonly string[], add: Put): void {
  const names = reports.filter(({ states }) => states?.storedEnergy).length > MOST_STORES ? groups : ids;
  reports.forEach(({ states }, agent) =>
    states?.storedEnergy?.forEach((energy, interval) => add('stored', names[agent], interval, energy)),
  );
}

function addContracts({ signed, exercises }: DayResult, add: Put): void {
  for (const { window, power } of signed) {
    for (let interval = window[0]; interval < window[1]; interval++) add('held', 'signed', interval, power[1]);
  }
  for (const { contract, interval, power } of exercises) add('exercised', contract.type, interval, power);
}

/** What the report draws of one day. Its size does not grow with the number of agents or nodes. */
export function dayFigures(result: DayResult, market: Market, scenario: Scenario): DaySeries[] {
  const { day } = result;
  const series = new Map<string, DaySeries & { values: (number | null)[] }>();
  const add: Put = (topic, name, interval, value) => {
    if (!Number.isFinite(value) || interval >= day.count) return;
    const key = `${topic} ${name}`;
    if (!series.has(key)) series.set(key, { topic, name, values: day.times.map(() => null) });
    const { values } = series.get(key)!;
    values[interval] = (values[interval] ?? 0) + value;
  };
  const { groups, firms } = rosterOf(scenario);
  addPrices(result, market, add);
  scenario.observed?.(day).forEach((price, interval) => add('energy-price', 'observed', interval, price));
  for (const outcome of energyAt(result, 'real-time')) addSales(outcome, groups, firms, add);
  addPivotal(result, market, scenario, add);
  addShortage(result, market, add);
  addStores(result, market.ids, groups, add);
  addContracts(result, add);
  for (const { product, interval, volume } of market.wires ? result.outcomes : [])
    if (product === REDISPATCH) add('redispatch', 'raised', interval, volume);
  return [...series.values()];
}
