import type { GeneratorConfig } from '../../agents/generator/schema.js';
import type { PlantSettings } from '../../agents/generator/strategies/plant.js';
import type { AgentConfig } from '../../agents/kit/kind.js';

export type Key =
  'unavailable' | 'maintenance' | 'idle' | 'cycling' | 'costOffset' | 'markup' | 'restartDiscount' | 'support';

/** A setting of the `plant` strategy, shared by the plants of one technology. */
export interface Parameter {
  readonly technology: string;
  readonly key: Key;
  /** What it is taken to be until the prices say otherwise. */
  readonly prior: number;
  /** How far from that it may plausibly lie. */
  readonly spread: number;
  readonly min: number;
  readonly max: number;
}

export type Plant = GeneratorConfig & AgentConfig;

/** The plants to fit, by technology. */
export type Fleet = ReadonlyMap<string, readonly Plant[]>;

/** Settings that are read off the data, and not fitted. */
export type Anchors = Pick<PlantSettings, 'peakSeasonDemand' | 'recallPrice'>;

type Range = Omit<Parameter, 'technology'>;

// Money is in units of the mean observed price, so that no currency or market is favoured.
const MONEY: readonly Key[] = ['costOffset', 'markup', 'restartDiscount', 'support'];

const THERMAL: readonly Range[] = [
  { key: 'unavailable', prior: 0.1, spread: 0.1, min: 0, max: 0.5 },
  { key: 'maintenance', prior: 0.5, spread: 0.5, min: 0, max: 2 },
  { key: 'idle', prior: 0.2, spread: 0.2, min: 0, max: 0.9 },
  { key: 'cycling', prior: 0.15, spread: 0.15, min: 0, max: 0.6 },
  { key: 'costOffset', prior: 0, spread: 0.2, min: -1, max: 1 },
  { key: 'markup', prior: 0.25, spread: 0.35, min: 0, max: 2.5 },
  { key: 'restartDiscount', prior: 1, spread: 1, min: 0, max: 5 },
];

// Their series already say what is there, so a share unavailable must be earned.
const VARIABLE: readonly Range[] = [
  { key: 'unavailable', prior: 0, spread: 0.1, min: 0, max: 0.5 },
  { key: 'support', prior: 1, spread: 1, min: 0, max: 5 },
];

/** It burns nothing, and a series says how much it has: wind, sun, a river. */
function isVariable({ fuelPrice, capacity, availability }: Plant): boolean {
  return fuelPrice === 0 && (typeof capacity !== 'number' || typeof availability !== 'number');
}

/** Any strategy but `cost` and `plant` is the user's choice, and stays. */
export function fleetOf(agents: readonly AgentConfig[]): Fleet {
  const fleet = new Map<string, Plant[]>();
  for (const agent of agents) {
    if (agent.kind !== 'generator' || !('name' in agent.strategy)) continue;
    if (agent.strategy.name !== 'cost' && agent.strategy.name !== 'plant') continue;
    const plant = agent as Plant;
    const technology = plant.technology ?? (isVariable(plant) ? 'other variable' : 'other');
    if (!fleet.get(technology)?.push(plant)) fleet.set(technology, [plant]);
  }
  return fleet;
}

/** Keeps the written scenario readable. Trials run the rounded values, so their errors are that scenario's. */
export const rounded = (value: number): number => Number(Number(value.toPrecision(3)).toFixed(6));

export function parametersOf(fleet: Fleet, typicalPrice: number): Parameter[] {
  return [...fleet].flatMap(([technology, plants]) =>
    (plants.every(isVariable) ? VARIABLE : THERMAL)
      .filter(({ key }) => key !== 'restartDiscount' || plants.some((plant) => plant.minOutput > 0))
      .map(({ key, prior, spread, min, max }) => {
        const unit = MONEY.includes(key) ? typicalPrice : 1;
        const inUnit = (value: number): number => rounded(value * unit);
        return { technology, key, prior: inUnit(prior), spread: spread * unit, min: inUnit(min), max: inUnit(max) };
      }),
  );
}

export type Bids = Partial<Record<Key, number>> & Anchors;

/** Each technology's settings, where the parameters have the given values. */
export function bidsOf(
  parameters: readonly Parameter[],
  values: readonly number[],
  anchors: Anchors,
): Map<string, Bids> {
  const bids = new Map<string, Bids>();
  parameters.forEach(({ technology, key }, p) => bids.set(technology, { ...bids.get(technology), [key]: values[p] }));
  for (const own of bids.values()) {
    if (own.idle !== undefined) Object.assign(own, anchors);
  }
  return bids;
}
