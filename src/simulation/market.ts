import type { GeneratorConfig } from '../agents/generator/schema.js';
import type { AgentConfig } from '../agents/kit/kind.js';
import { createGrid } from '../clearing/network/grid.js';
import { createZonalGrid } from '../clearing/redispatch/zones.js';
import type { Market, Supported } from '../clearing/session.js';
import { SYSTEM_NODE } from '../market/rules.js';
import type { Scenario } from '../scenario/load.js';

/** A plant that names no technology is one of its own. */
function supportedAmong(agents: readonly AgentConfig[]): Map<number, Supported> {
  const supported = new Map<number, Supported>();
  const technologies = new Map<string | number, number[]>();
  agents.forEach((config, agent) => {
    if (config.kind !== 'generator') return;
    const { technology = agent, support: terms } = config as AgentConfig & GeneratorConfig;
    const peers = technologies.get(technology) ?? [];
    technologies.set(technology, peers);
    peers.push(agent);
    if (terms) supported.set(agent, { terms, peers });
  });
  return supported;
}

/** All that the engine is told of a scenario's agents. */
export function marketOf({ settings, agents }: Scenario): Market {
  const { network } = settings;
  const nodes = network?.nodes ?? [SYSTEM_NODE];
  const place = new Map<string | undefined, number>(nodes.map((id, node) => [id, node]));
  const zonal = network && settings.market.congestion === 'redispatch';
  return {
    rules: settings.market,
    ids: agents.map((agent) => agent.id),
    indexOf: new Map(agents.map((agent, index) => [agent.id, index])),
    iso: agents.findIndex((agent) => agent.kind === 'iso'),
    nodes,
    nodeOf: agents.map((agent) => place.get(agent.node) ?? 0),
    grid: network && (zonal ? createZonalGrid(network) : createGrid(network)),
    wires: zonal ? createGrid(network) : undefined,
    supported: supportedAmong(agents),
  };
}
