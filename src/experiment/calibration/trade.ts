// Trade with neighbours: what the scenario has of it, and the agent that makes it answer the price.
import type { GridConfig } from '../../agents/grid/schema.js';
import type { AgentConfig } from '../../agents/kit/kind.js';
import { InputError } from '../../errors.js';
import { mean, sum } from '../../math/statistics.js';
import type { Overrides } from '../../scenario/document/overrides.js';
import type { Scenario } from '../../scenario/load.js';
import { hasMovingCost, IMPORTS, isRecordedImport, type Fleet, type Plant } from './fleet.js';
import { inUnits, range, rounded, type Parameter, type TradeTerms } from './parameters.js';
import type { Evidence } from './period.js';
import { isAtCap, type Trial } from './trial.js';

/** A technology with less of the fuel-burning capacity than this is too small to stand for the neighbours' plants. */
const LEAST_SHARE = 0.1;

/** Its price runs from 0 at full export to twice its usual one at full import. */
export const PRICE_RANGE = 1;

/** A series of MW that flowed whatever the price. */
export interface Flow {
  readonly id: string;
  readonly key: 'capacity' | 'exportLimit';
}

export interface Trade {
  /** Of the agent to add. */
  readonly id: string;
  readonly node?: string;
  /** The plant whose fuel and carbon prices the neighbours pay too. */
  readonly model?: Plant;
  /** With their mean MW. */
  readonly flows: readonly (Flow & { readonly mean: number })[];
}

type Entry = Record<string, unknown>;

function entryOf({ source, settings }: Scenario, id: string): Entry {
  return (source.document.agents as Entry[])[settings.agents.findIndex((agent) => agent.id === id)];
}

const gridsOf = ({ agents }: Scenario): (GridConfig & AgentConfig)[] =>
  agents.filter(({ kind }) => kind === 'grid') as (GridConfig & AgentConfig)[];

const importsOf = ({ agents }: Scenario): Plant[] =>
  agents.filter(({ kind, technology }) => kind === 'generator' && technology === IMPORTS) as Plant[];

export function recordedFlows(scenario: Scenario): Flow[] {
  const exports = gridsOf(scenario).filter(({ id, importLimit, exportLimit }) => {
    const { price } = entryOf(scenario, id);
    const atAnyPrice = typeof price === 'number' && isAtCap(price, scenario);
    return atAnyPrice && importLimit === 0 && typeof exportLimit !== 'number';
  });
  const imports = importsOf(scenario).filter((plant) => isRecordedImport(plant) && plant.availability === 1);
  return [
    ...imports.map(({ id }) => ({ id, key: 'capacity' as const })),
    ...exports.map(({ id }) => ({ id, key: 'exportLimit' as const })),
  ];
}

/** The agent at whose node neighbours are added, if they are. By default they are where trade is not priced that way yet. */
export function borderOf(scenario: Scenario, wanted?: boolean): { readonly node?: string } | undefined {
  const ids = recordedFlows(scenario).map(({ id }) => id);
  const border = importsOf(scenario)[0] ?? scenario.agents.find(({ id }) => ids.includes(id));
  if (!(wanted ?? (border && !gridsOf(scenario).some(({ priceRange }) => priceRange > 0)))) return undefined;
  if (!border && scenario.settings.network) {
    throw new InputError(
      `${scenario.source.file}: neighbours need a node. Add a generator of the technology "${IMPORTS}" where they connect`,
    );
  }
  return { node: border?.node };
}

/** The largest plant of the dearest large technology: in most markets, gas. */
function modelOf(fleet: Fleet, { plants }: Trial): Plant | undefined {
  const sizeOf = ({ id }: Plant): number => plants.get(id)!.power;
  const technologies = [...fleet.values()]
    .map((all) => all.filter((plant) => plant.fuelPrice !== 0 && hasMovingCost(plant)))
    .map((burners) => {
      const size = sum(burners.map(sizeOf));
      return { burners, size, cost: sum(burners.map((one) => sizeOf(one) * meanCost(plants, one))) / size };
    });
  const least = LEAST_SHARE * sum(technologies.map(({ size }) => size));
  const [dearest] = technologies
    .filter(({ size, cost }) => size > 0 && size >= least && cost > 0)
    .sort((a, b) => b.cost - a.cost);
  return dearest?.burners.reduce((one, other) => (sizeOf(other) > sizeOf(one) ? other : one));
}

function meanCost(plants: Trial['plants'], { id }: Plant, days?: Evidence['weights']): number {
  const { costs } = plants.get(id)!;
  const known = [...costs].flatMap(([day, cost]) => (!days || days.has(day) ? cost : []));
  return known.length > 0 ? mean(known) : 0;
}

/** `given` is the run of the scenario as it is. */
export function tradeOf(scenario: Scenario, fleet: Fleet, given: Trial, node?: string): Trade {
  let id = 'neighbours';
  while (scenario.agents.some((agent) => agent.id === id)) id += '_';
  const flows = recordedFlows(scenario).map((flow) => ({ ...flow, mean: given.meanFlows.get(flow.id)! }));
  return { id, node, model: modelOf(fleet, given), flows };
}

export function tradeParameters({ model, flows }: Trade, given: Trial, evidence: Evidence): Parameter[] {
  const { typicalPrice, weights } = evidence;
  // A record holds most of the neighbours' answer already.
  const limit = range(flows.length > 0 ? 0.05 : 0.2, 0.04, 0, 0.5);
  const parameters: Parameter[] = [
    { key: 'limit', ...inUnits(limit, given.meanVolume) },
    { key: 'price', ...inUnits(model ? range(0, 0.2, 0, 1) : range(1, 0.3, 0, 2), typicalPrice) },
    { key: 'demandEffect', ...range(0.5, 0.5, 0, 3) },
  ];
  if (model) {
    const own = model.blocks?.[0].heatRate ?? 1 / model.efficiency;
    const atTypicalPrice = (own * typicalPrice) / (meanCost(given.plants, model, weights) || typicalPrice);
    parameters.push({ key: 'heatRate', ...inUnits(range(1, 0.3, 0, 2), Math.abs(atTypicalPrice)) });
  }
  if (flows.length > 0) parameters.push({ key: 'responsiveShare', ...range(0.2, 0.3, 0, 0.5) });
  return parameters;
}

/** The changes to a scenario that give it this trade. Each recorded flow keeps its total. */
export function tradeOverrides(scenario: Scenario, { id, node, model, flows }: Trade, terms: TradeTerms): Overrides {
  const { limit, price, heatRate, demandEffect, responsiveShare = 0 } = terms;
  const { fuelPrice, carbonPrice, emissionFactor } = model ? entryOf(scenario, model.id) : ({} as Entry);
  const agent = {
    id,
    kind: 'grid',
    technology: 'neighbours',
    node,
    importLimit: limit,
    exportLimit: limit,
    price: Math.min(price, scenario.settings.market.priceCap),
    heatRate,
    fuelPrice,
    carbonPrice,
    emissionFactor,
    priceRange: PRICE_RANGE,
    demandEffect,
  };
  return Object.fromEntries([
    [`agents.${id}`, JSON.parse(JSON.stringify(agent))],
    ...flows.map((flow) => [
      `agents.${flow.id}.${flow.key}`,
      { times: 1 - responsiveShare, plus: rounded(responsiveShare * flow.mean) },
    ]),
  ]);
}
