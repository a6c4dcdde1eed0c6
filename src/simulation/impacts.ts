// What a run did to each technology, to consumers and to the air.
import { burnedFuel } from '../agents/generator/cost.js';
import type { DayResult } from '../clearing/engine.js';
import { priceAt, systemPrice, type Market } from '../clearing/session.js';
import { NEGLIGIBLE } from '../market/rules.js';
import { isNegative } from '../market/support.js';
import { sum } from '../math/statistics.js';
import type { Scenario } from '../scenario/load.js';
import { energyAt, groupOf } from './figures.js';
import { availableIn, plantsOf, valuesIn, type Values } from './plants.js';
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
  /** What consumers paid for redispatch, and the MWh that it raised. It lowered as many. */
  readonly redispatchCost: number;
  readonly redispatchEnergy: number;
}

/** `value` is the day-ahead worth of the `priced` MWh, which are those of intervals with a price. */
type Sums = Record<'energy' | 'curtailedEnergy' | 'emissions' | 'support' | 'value' | 'priced', number>;

export interface ImpactTally extends Pick<ImpactTotals, 'negativeHours' | 'consumerSurplus' | 'producerSurplus'> {
  /** Absent from an earlier release's checkpoints. */
  readonly redispatchCost?: number;
  readonly redispatchEnergy?: number;
  /** By name, since a fork may give an agent another technology. */
  readonly technologies: readonly (Sums & { readonly name: string })[];
}

export const NO_IMPACTS: ImpactTally = { technologies: [], negativeHours: 0, consumerSurplus: 0, producerSurplus: 0 };

const NO_SUMS: Sums = { energy: 0, curtailedEnergy: 0, emissions: 0, support: 0, value: 0, priced: 0 };

/** By agent, added up over the day's intervals: MW sold, those of them that had a day-ahead price, and their worth. */
function salesIn(result: DayResult, { nodeOf }: Market): Record<'sold' | 'priced' | 'value', Float64Array> {
  const [sold, priced, value] = [0, 1, 2].map(() => new Float64Array(nodeOf.length));
  const dayAhead = energyAt(result, 'day-ahead');
  for (const { powers, interval } of energyAt(result, 'real-time')) {
    const index = dayAhead[interval];
    for (let agent = 0; agent < powers.length; agent++) {
      const power = powers[agent];
      if (power <= NEGLIGIBLE) continue;
      sold[agent] += power;
      const price = index.traded ? priceAt(index, nodeOf[agent]) : NaN;
      if (Number.isNaN(price)) continue;
      priced[agent] += power;
      value[agent] += price * power;
    }
  }
  return { sold, priced, value };
}

function addTechnologies(
  before: ImpactTally['technologies'],
  result: DayResult,
  values: Values,
  market: Market,
  scenario: Scenario,
): ImpactTally['technologies'] {
  const { hours } = result.day;
  const powers = energyAt(result, 'real-time').map((one) => one.powers);
  const { sold, priced, value } = salesIn(result, market);
  const plants = plantsOf(scenario);
  const all = new Map(before.map((one) => [one.name, { ...one }]));
  scenario.agents.forEach((config, agent) => {
    const plant = plants[agent];
    if (!plant && (config.technology === undefined || (config.kind !== 'storage' && config.kind !== 'grid'))) return;
    const name = groupOf(config);
    let sums = all.get(name);
    if (!sums) all.set(name, (sums = { name, ...NO_SUMS }));
    sums.energy += sold[agent] * hours;
    sums.priced += priced[agent] * hours;
    sums.value += value[agent] * hours;
    if (!plant) return;
    const { states, metrics } = result.reports[agent];
    const { emissionFactor, blocks } = plant.config;
    sums.support += metrics?.support ?? 0;
    if (emissionFactor > 0) {
      const spilled = states?.spilled;
      const outputs = blocks || spilled ? powers.map((one, t) => one[agent] + (spilled?.[t] ?? 0)) : [sold[agent]];
      for (const output of outputs) sums.emissions += burnedFuel(plant.config, output) * emissionFactor * hours;
    } else if (plant.curtailable) {
      const available = availableIn(plant.config, values);
      for (let t = 0; t < powers.length; t++) {
        const unused = available(t) - Math.max(0, powers[t][agent]);
        if (unused > NEGLIGIBLE) sums.curtailedEnergy += unused * hours;
      }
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
  const { redispatchCost = 0, redispatchEnergy = 0 } = result.reports[market.iso].metrics ?? {};
  return {
    technologies: addTechnologies(tally.technologies, result, values, market, scenario),
    negativeHours: tally.negativeHours + negative.length * result.day.hours,
    consumerSurplus: tally.consumerSurplus + consumers,
    producerSurplus: tally.producerSurplus + producers,
    redispatchCost: (tally.redispatchCost ?? 0) + redispatchCost,
    redispatchEnergy: (tally.redispatchEnergy ?? 0) + redispatchEnergy,
  };
}

export function impactTotals({
  technologies,
  redispatchCost = 0,
  redispatchEnergy = 0,
  ...rest
}: ImpactTally): ImpactTotals {
  const total = (key: keyof Sums): number => sum(technologies.map((one) => one[key]));
  return {
    curtailedEnergy: total('curtailedEnergy'),
    emissions: total('emissions'),
    supportCost: total('support'),
    ...rest,
    redispatchCost,
    redispatchEnergy,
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
