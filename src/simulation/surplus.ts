// Consumer and producer surplus. A retailer or LSE counts as one with its customers, so its tariff cancels out.
import type { LseConfig } from '../agents/lse/schema.js';
import type { RetailerConfig } from '../agents/retailer/schema.js';
import type { DayResult } from '../clearing/engine.js';
import { quote, type Market } from '../clearing/session.js';
import { ownResult } from '../market/messages.js';
import { clamp } from '../math/statistics.js';
import type { Scenario } from '../scenario/load.js';
import { energyAt } from './figures.js';
import type { Values } from './plants.js';

/** The area under the demand `demand − slope × price` up to `taken` MW, with no MW worth more than the cap. */
function worthOf(demand: number, slope: number, taken: number, cap: number): number {
  if (slope === 0) return cap * taken;
  const firm = clamp(demand - slope * cap, 0, taken);
  return cap * firm + ((taken - firm) * (demand - (firm + taken) / 2)) / slope;
}

export function surplusOn(
  result: DayResult,
  values: Values,
  { rules: { priceCap }, nodeOf }: Market,
  { agents }: Scenario,
): { consumers: number; producers: number } {
  const { ledger, reports, day } = result;
  const [dayAhead, realTime] = [energyAt(result, 'day-ahead'), energyAt(result, 'real-time')];
  const taken = (agent: number, t: number): number => Math.max(0, -realTime[t].powers[agent]);

  function overDay(hourly: (t: number) => number): number {
    let total = 0;
    for (let t = 0; t < day.count; t++) total += hourly(t);
    return total * day.hours;
  }

  function retailWorth(config: RetailerConfig, agent: number): number {
    const { demand, slope, forwardDemand, forwardSlope } = config;
    const [actual, forecast] = [values(config.id), values(config.id, 'forecast')];
    return overDay((t) => {
      const ahead = forecast(forwardDemand, t);
      const fixed = clamp(ahead - forwardSlope * (quote(dayAhead[t], nodeOf[agent]) ?? 0), 0, taken(agent, t));
      const spot = taken(agent, t) - fixed;
      return worthOf(ahead, forwardSlope, fixed, priceCap) + worthOf(actual(demand, t), slope, spot, priceCap);
    });
  }

  /** Demand response leaves this as it is: what it costs is the aggregator's discomfort. */
  function loadWorth({ id, load }: LseConfig, agent: number): number {
    const actual = values(id);
    return priceCap * (overDay((t) => actual(load, t)) - (reports[agent].unserved ?? 0));
  }

  let [consumers, producers] = [0, 0];
  agents.forEach((config, agent) => {
    const { kind } = config;
    const profit = ledger.net.market[agent] + ledger.net.contracts[agent] + ownResult(reports[agent]);
    const costs = (reports[agent].revenue ?? 0) - profit;
    if (kind === 'generator' || kind === 'storage') producers += profit;
    else if (kind === 'retailer') consumers += retailWorth(config as unknown as RetailerConfig, agent) - costs;
    else if (kind === 'lse') consumers += loadWorth(config as unknown as LseConfig, agent) - costs;
    else if (kind === 'alce') consumers += priceCap * overDay((t) => taken(agent, t)) - costs;
    // A fleet's tariff says what charge is worth to its owners. At the cap, each cycle of a battery would be a gain.
    else if (kind === 'aev' || kind === 'aggregator') consumers += profit;
  });
  return { consumers, producers };
}
