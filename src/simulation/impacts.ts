// What a run did to each technology, to consumers and to the air.
import { burnedFuel, isCurtailable } from '../agents/generator/cost.js';
import type { GeneratorConfig } from '../agents/generator/schema.js';
import type { DayResult } from '../clearing/engine.js';
import { priceAt, systemPrice, type Market } from '../clearing/session.js';
import { NEGLIGIBLE } from '../market/rules.js';
import { isNegative } from '../market/support.js';
import { sum } from '../math/statistics.js';
import type { Scenario } from '../scenario/load.js';
import { energyAt, groupOf } from './figures.js';
import { availableIn, valuesIn, type Values } from './plants.js';
import { surplusOn } from './surplus.js';

export interface TechnologySummary {
  /** MWh sold in real time. */
  readonly energy: number;
  /** MWh that were available without fuel, and not sold. */
  readonly curtailedEnergy: number;
  /** The day-ahead price at each seller's node, weighted by that energy. Null where there was none. */
  readonly capturePrice: number | null;
  /** Tonnes. */
  readonly emissions: number;
  /** Net receipts from support schemes. */
  readonly support: number;
}

/** In the order of the tables' columns. */
export const TECHNOLOGY_FIGURES = ['energy', 'curtailedEnergy', 'capturePrice', 'emissions', 'support'] as const;

export interface ImpactTotals {
  readonly curtailedEnergy: number;
  readonly emissions: number;
  /** With a day-ahead price below 0. */
  readonly negativeHours: number;
  readonly supportCost: number;
  readonly consumerSurplus: number;
  readonly producerSurplus: number;
}

/** `value` is the day-ahead worth of the `priced` MWh, which are those of intervals with a price. */
type Sums = Record<'energy' | 'curtailedEnergy' | 'emissions' | 'support' | 'value' | 'priced', number>;

export interface ImpactTally extends Pick<ImpactTotals, 'negativeHours' | 'consumerSurplus' | 'producerSurplus'> {
  /** By name, since a fork may give an agent another technology. */
  readonly technologies: readonly (Sums & { readonly name: string })[];
}

export const NO_IMPACTS: ImpactTally = { technologies: [], negativeHours: 0, consumerSurplus: 0, producerSurplus: 0 };

const NO_SUMS: Sums = { energy: 0, curtailedEnergy: 0, emissions: 0, support: 0, value: 0, priced: 0 };

/** `powers` and `prices` are by interval. This runs for every plant and day, so it is kept to one plain loop. */
function addSales(
  sums: Sums,
  powers: readonly Float64Array[],
  agent: number,
  prices: readonly number[],
  hours: number,
): number {
  let energy = 0;
  let priced = 0;
  let value = 0;
  for (let t = 0; t < powers.length; t++) {
    const power = powers[t][agent];
    if (power <= NEGLIGIBLE) continue;
    energy += power;
    if (Number.isNaN(prices[t])) continue;
    priced += power;
    value += prices[t] * power;
  }
  sums.energy += energy * hours;
  sums.priced += priced * hours;
  sums.value += value * hours;
  return energy;
}

function addTechnologies(
  before: ImpactTally['technologies'],
  result: DayResult,
  values: Values,
  { nodeOf }: Market,
  { agents }: Scenario,
): ImpactTally['technologies'] {
  const { hours } = result.day;
  const dayAhead = energyAt(result, 'day-ahead');
  const powers = energyAt(result, 'real-time').map((one) => one.powers);
  const prices: number[][] = [];
  const all = new Map(before.map((one) => [one.name, { ...one }]));
  agents.forEach((config, agent) => {
    const { kind, technology } = config;
    if (kind !== 'generator' && (technology === undefined || (kind !== 'storage' && kind !== 'grid'))) return;
    const name = groupOf(config);
    if (!all.has(name)) all.set(name, { name, ...NO_SUMS });
    const sums = all.get(name)!;
    prices[nodeOf[agent]] ??= dayAhead.map((one) => (one.traded ? priceAt(one, nodeOf[agent]) : NaN));
    const sold = addSales(sums, powers, agent, prices[nodeOf[agent]], hours);
    if (kind !== 'generator') return;
    const plant = config as unknown as GeneratorConfig;
    const { states, metrics } = result.reports[agent];
    sums.support += metrics?.support ?? 0;
    if (plant.emissionFactor > 0) {
      const spilled = states?.spilled;
      const outputs = plant.blocks || spilled ? powers.map((one, t) => one[agent] + (spilled?.[t] ?? 0)) : [sold];
      for (const output of outputs) sums.emissions += burnedFuel(plant, output) * plant.emissionFactor * hours;
    } else if (isCurtailable(plant)) {
      const available = availableIn(plant, values);
      powers.forEach((one, t) => {
        const unused = available(t) - Math.max(0, one[agent]);
        if (unused > NEGLIGIBLE) sums.curtailedEnergy += unused * hours;
      });
    }
  });
  return [...all.values()];
}

/** Undefined after a day without its series, as one is that was only read from an earlier release's folder. */
export function addImpacts(
  tally: ImpactTally | undefined,
  result: DayResult,
  market: Market,
  scenario: Scenario,
): ImpactTally | undefined {
  if (!tally || !result.series) return undefined;
  const values = valuesIn(scenario, result.series, 'actual');
  const negative = energyAt(result, 'day-ahead').filter((one) => one.traded && isNegative(systemPrice(one, market)));
  const { consumers, producers } = surplusOn(result, values, market, scenario);
  return {
    technologies: addTechnologies(tally.technologies, result, values, market, scenario),
    negativeHours: tally.negativeHours + negative.length * result.day.hours,
    consumerSurplus: tally.consumerSurplus + consumers,
    producerSurplus: tally.producerSurplus + producers,
  };
}

export function impactTotals({ technologies, ...rest }: ImpactTally): ImpactTotals {
  const total = (key: keyof Sums): number => sum(technologies.map((one) => one[key]));
  return {
    curtailedEnergy: total('curtailedEnergy'),
    emissions: total('emissions'),
    supportCost: total('support'),
    ...rest,
  };
}

export function technologiesOf({ technologies }: ImpactTally): Record<string, TechnologySummary> {
  return Object.fromEntries(
    technologies.map(({ name, energy, curtailedEnergy, value, priced, emissions, support }) => [
      name,
      { energy, curtailedEnergy, capturePrice: priced > 0 ? value / priced : null, emissions, support },
    ]),
  );
}
