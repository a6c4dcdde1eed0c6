import { createGrid } from '../clearing/network/grid.js';
import { createZonalGrid } from '../clearing/redispatch/zones.js';
import { messageOf } from '../errors.js';
import { REDISPATCH, type Network } from '../market/network.js';
import type { MarketRules } from '../market/rules.js';
import type { AgentConfig } from '../agents/kit/kind.js';
import type { IsoConfig } from '../agents/iso/schema.js';
import { inputError } from './document/check.js';
import type { Source } from './document/document.js';
import { nearest } from './document/nearest.js';
import type { Path } from './document/places.js';

interface Placed {
  readonly market: MarketRules;
  readonly network?: Network;
  readonly agents: readonly AgentConfig[];
  readonly contracts: readonly { readonly node?: string }[];
}

function checkUnique(ids: readonly (readonly [string | undefined, Path])[], what: string, source: Source): void {
  const seen = new Set<string | undefined>();
  for (const [id, path] of ids) {
    if (id !== undefined && seen.has(id))
      throw inputError(source, path, `is "${id}", the id of an earlier ${what} too. Give each its own`);
    seen.add(id);
  }
}

/** Every node that a scenario names must be in its network, and every agent but the ISO must be at one. */
export function checkNetwork({ market, network, agents, contracts }: Placed, source: Source): void {
  const zonal = market.congestion === 'redispatch';
  const nodes = new Set(network?.nodes);
  function checkNode(node: string | undefined, path: Path): void {
    if (node === undefined || nodes.has(node)) return;
    const why = network
      ? `which is not in network.nodes. Did you mean "${nearest(node, network.nodes)}"?`
      : 'but the scenario has no `network`. Add one, or leave this out';
    throw inputError(source, path, `is "${node}", ${why}`);
  }

  if (network) {
    checkUnique(
      network.nodes.map((id, i) => [id, ['network', 'nodes', i]]),
      'node',
      source,
    );
    const branches = (['lines', 'links'] as const).flatMap((key) =>
      network[key].map((branch, i) => ({ ...branch, path: ['network', key, i] })),
    );
    checkUnique(
      branches.map(({ id, path }) => [id, [...path, 'id']]),
      'line or link',
      source,
    );
    for (const { from, to, path } of branches) {
      checkNode(from, [...path, 'from']);
      checkNode(to, [...path, 'to']);
      if (from === to) throw inputError(source, path, `has "${from}" at both ends. Join two different nodes`);
    }
    try {
      if (network.lines.some((line) => line.reactance < 0))
        for (const create of zonal ? [createGrid, createZonalGrid] : [createGrid]) create(network);
    } catch (error) {
      throw inputError(source, ['network', 'lines'], `cannot be used: ${messageOf(error)}`);
    }
  }
  agents.forEach((agent, i) => {
    checkNode(agent.node, ['agents', i, 'node']);
    if (agent.kind === 'iso') {
      (agent as AgentConfig & IsoConfig).reserves.forEach((product, k) => {
        const path = ['agents', i, 'reserves', k];
        if (zonal && product.name === REDISPATCH)
          throw inputError(source, [...path, 'name'], 'is taken under market.congestion: redispatch. Choose another');
        product.nodes?.forEach((node, n) => checkNode(node, [...path, 'nodes', n]));
      });
    } else if (network && agent.node === undefined) {
      throw inputError(source, ['agents', i], `needs a \`node\` on a network, such as "${network.nodes[0]}"`);
    }
  });
  contracts.forEach(({ node }, i) => checkNode(node, ['contracts', i, 'node']));
}
