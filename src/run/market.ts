import type { Market } from '../clearing/session.js';
import { SYSTEM_NODE } from '../market/rules.js';
import type { Scenario } from '../scenario/load.js';

/** All that the engine is told of a scenario's agents. */
export function marketOf({ settings, agents }: Scenario): Market {
  return {
    rules: settings.market,
    ids: agents.map((agent) => agent.id),
    indexOf: new Map(agents.map((agent, index) => [agent.id, index])),
    iso: agents.findIndex((agent) => agent.kind === 'iso'),
    nodes: [SYSTEM_NODE],
    nodeOf: agents.map(() => 0),
  };
}
