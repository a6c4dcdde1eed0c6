import { isVariable } from '../../agents/generator/cost.js';
import type { GeneratorConfig } from '../../agents/generator/schema.js';
import type { AgentConfig } from '../../agents/kit/kind.js';

export type Plant = GeneratorConfig & AgentConfig;

/** The plants to fit, by technology. */
export type Fleet = ReadonlyMap<string, readonly Plant[]>;

/** Generators of this technology stand for trade, and not for plants. */
export const IMPORTS = 'imports';

/** Whether a series moves its cost. */
export function hasMovingCost({ fuelPrice, carbonPrice, emissionFactor, marginalCost }: Plant): boolean {
  return [fuelPrice, marginalCost, emissionFactor && carbonPrice].some((value) => typeof value !== 'number');
}

/** Imports that came whatever the price: a series of MW that cost nothing. */
export function isRecordedImport(plant: Plant): boolean {
  return plant.technology === IMPORTS && isVariable(plant) && plant.marginalCost === 0;
}

/** Any strategy but `cost` and `plant` is the user's choice, and stays. Under a feed-in tariff no strategy is heard. */
export function fleetOf(agents: readonly AgentConfig[]): Fleet {
  const fleet = new Map<string, Plant[]>();
  for (const agent of agents) {
    if (agent.kind !== 'generator' || !('name' in agent.strategy)) continue;
    if (agent.strategy.name !== 'cost' && agent.strategy.name !== 'plant') continue;
    const plant = agent as Plant;
    if (plant.support?.type === 'feed-in-tariff') continue;
    const technology = plant.technology ?? (isVariable(plant) ? 'other variable' : 'other');
    if (!fleet.get(technology)?.push(plant)) fleet.set(technology, [plant]);
  }
  return fleet;
}
