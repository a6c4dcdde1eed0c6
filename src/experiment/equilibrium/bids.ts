// What a firm chooses in each model, and the strategy that plays it.
import { sellingFixed } from '../../agents/firms/strategies/quantity.js';
import { sloping } from '../../agents/firms/strategies/slope.js';
import { markingUp } from '../../agents/generator/strategies/markup.js';
import { firmOf } from '../../agents/firms/schema.js';
import { isPooled, type FirmFacts } from '../../agents/firms/view.js';
import { SYSTEM_NODE } from '../../market/rules.js';
import type { Strategy } from '../../market/strategy.js';
import type { Scenario } from '../../scenario/load.js';

export const MODELS = ['cournot', 'supply-function', 'markup'] as const;

export type Model = (typeof MODELS)[number];

/**
 * Under Cournot, MW by node and then by interval of the run. Otherwise it holds one number, the slope or the markup.
 * An empty bid offers at cost.
 */
export type Bid = readonly (readonly number[])[];

export interface Game {
  readonly model: Model;
  readonly firms: readonly string[];
}

export const AT_COST: Bid = [];

/** Where a firm has generators, in the order of its bid. */
export function nodesOf({ agents }: Scenario, firm: string): string[] {
  const plants = agents.filter((agent) => firmOf(agent) === firm && isPooled(agent));
  return [...new Set(plants.map(({ node }) => node ?? SYSTEM_NODE))];
}

/** A bid as a scenario states it. `series` says where the quantities at a node are kept. */
export function strategySetting(
  model: Model,
  bid: Bid,
  nodes: readonly string[],
  series: (node: number) => unknown,
): Record<string, unknown> {
  if (model === 'markup') return { name: 'markup', factor: 1 + bid[0][0] };
  if (model === 'supply-function') return { name: 'slope', slope: bid[0][0] };
  if (nodes.length === 1) return { name: 'quantity', power: series(0) };
  return { name: 'quantity', nodes: Object.fromEntries(nodes.map((node, i) => [node, series(i)])) };
}

/** The same as `strategySetting` gives, without loading a scenario for each bid. */
export function strategyOf(model: Model, bid: Bid, firm: string, scenario: Scenario): Strategy<FirmFacts, unknown> {
  if (model === 'markup') return markingUp(1 + (bid[0]?.[0] ?? 0));
  if (model === 'supply-function') return sloping(bid[0]?.[0] ?? 0);
  const nodes = nodesOf(scenario, firm);
  return sellingFixed(
    nodes.length > 1,
    (node, interval, day) => bid[nodes.length > 1 ? nodes.indexOf(node) : 0]?.[day.first + interval],
  );
}
