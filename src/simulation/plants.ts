// What the world's series say of each agent's settings, and so of each plant's power.
import { availablePower, isCurtailable } from '../agents/generator/cost.js';
import type { GeneratorConfig } from '../agents/generator/schema.js';
import type { Engine } from '../clearing/engine.js';
import type { Market } from '../clearing/session.js';
import type { Quantity } from '../market/settings/quantity.js';
import type { Scenario } from '../scenario/load.js';
import type { SeriesDay } from '../world/world.js';

type Known = 'forecast' | 'actual';

/** Reads an agent's settings in the intervals of one day. */
export type Values = (agent: string, known?: Known) => (quantity: Quantity, interval: number) => number;

export function valuesIn({ slots }: Scenario, series: readonly SeriesDay[], usually: Known): Values {
  const byName = new Map(series.map((one) => [one.definition.name, one]));
  return (agent, known = usually) => {
    const own = slots.get(agent)!.map(({ name }) => byName.get(name)![known]);
    return (quantity, interval) => (typeof quantity === 'number' ? quantity : own[quantity.slot][interval]);
  };
}

/** By interval: the MW that a generator can run at. */
export function availableIn(config: GeneratorConfig, values: Values): (interval: number) => number {
  const known = { value: values(config.id) };
  return (interval) => availablePower(config, known, interval);
}

/** What the summary needs to know of a generator every day. */
export interface Plant {
  readonly config: GeneratorConfig;
  readonly curtailable: boolean;
  /** The MW that it can run at, where they never change. */
  readonly steadyPower: number | undefined;
}

/** For what follows from a scenario's agents alone, and is needed every day. */
export function oncePerRoster<T>(make: (agents: Scenario['agents']) => T): (scenario: Scenario) => T {
  const known = new WeakMap<Scenario['agents'], T>();
  return ({ agents }) => known.get(agents) ?? known.set(agents, make(agents)).get(agents)!;
}

function plantOf(config: GeneratorConfig): Plant {
  const steady = typeof config.capacity === 'number' && typeof config.availability === 'number' && !config.outages;
  const steadyPower = steady ? availablePower(config, { value: (quantity) => quantity as number }, 0) : undefined;
  return { config, curtailable: isCurtailable(config), steadyPower };
}

/** By agent. */
export const plantsOf = oncePerRoster((agents) =>
  agents.map((config) => (config.kind === 'generator' ? plantOf(config as unknown as GeneratorConfig) : undefined)),
);

/** A day's contracts as their parties know them when it opens: as produced, they go by the plant's forecast. */
export function expectedHedges(scenario: Scenario, { indexOf }: Market): Engine['hedgesOn'] {
  return (day, series) => {
    let forecasts: Values | undefined;
    return scenario.hedgesOn(day).map((hedge) => {
      if (!hedge.asProduced) return hedge;
      const { outputOf, share } = hedge.asProduced;
      const plant = scenario.agents[indexOf.get(outputOf)!] as unknown as GeneratorConfig;
      const available = availableIn(plant, (forecasts ??= valuesIn(scenario, series, 'forecast')));
      return { ...hedge, quantity: share.map((part, t) => part * available(t)) };
    });
  };
}
