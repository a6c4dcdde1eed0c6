import { createGrid } from '../clearing/network/grid.js';
import type { Market } from '../clearing/session.js';
import { SYSTEM_NODE } from '../market/rules.js';
import type { Scenario } from '../scenario/load.js';

/** All that the engine is told of a scenario's agents. */
export function marketOf({ settings, agents }: Scenario): Market {
  const { network } = settings;
  const nodes = network?.nodes ?? [SYSTEM_NODE];
  const place = new Map<string | undefined, number>(nodes.map((id, node) => [id, node]));
  return {
    rules: settings.market,
    ids: agents.map((agent) => agent.id),
    indexOf: new Map(agents.map((agent, index) => [agent.id, index])),
    iso: agents.findIndex((agent) => agent.kind === 'iso'),
    nodes,
    nodeOf: agents.map((agent) => place.get(agent.node) ?? 0),
    grid: network && createGrid(network),
  };
}
