import { firmOf, type FirmConfig } from '../agents/firms/schema.js';
import { isPooled } from '../agents/firms/view.js';
import type { AgentConfig, StrategyChoice } from '../agents/kit/kind.js';
import { inputError } from './document/check.js';
import type { Source } from './document/document.js';
import { nearest } from './document/nearest.js';

interface Owned {
  readonly agents: readonly AgentConfig[];
  readonly firms: readonly FirmConfig[];
}

/** An agent or a firm. */
export interface Strategist {
  /** Its list in the scenario. */
  readonly list: 'agents' | 'firms';
  readonly id: string;
  readonly kind: string;
  readonly strategy: StrategyChoice;
}

export function strategistsOf({ agents, firms }: Owned): Strategist[] {
  return [
    ...agents.map(({ id, kind, strategy }) => ({ list: 'agents' as const, id, kind, strategy })),
    ...firms.map(({ id, strategy }) => ({ list: 'firms' as const, id, kind: 'firm', strategy })),
  ];
}

/** Each firm's agents, by their place in the list. */
export function membersOf(agents: readonly AgentConfig[]): Map<string, number[]> {
  const members = new Map<string, number[]>();
  agents.forEach((agent, i) => members.get(firmOf(agent))?.push(i) ?? members.set(firmOf(agent), [i]));
  return members;
}

/** Why an id is not that of a firm, if it is not. */
export function notAFirm(id: string, agents: readonly AgentConfig[]): string | undefined {
  const traders = agents.filter(({ kind }) => kind !== 'iso');
  if (traders.some((agent) => firmOf(agent) === id)) return undefined;
  const owner = agents.find((agent) => agent.id === id)?.owner;
  if (owner !== undefined) return `which is an agent of the firm "${owner}". Name the firm`;
  const owners = traders.flatMap((agent) => agent.owner ?? []);
  return `which owns no agent. ${owners.length > 0 ? `Did you mean "${nearest(id, owners)}"?` : 'Give its agents an `owner`'}`;
}

function checkOwners(agents: readonly AgentConfig[], source: Source): void {
  const byId = new Map(agents.map((agent) => [agent.id, agent]));
  for (const [i, { kind, owner }] of agents.entries()) {
    if (owner === undefined) continue;
    const refuse = (why: string): Error => inputError(source, ['agents', i, 'owner'], why);
    const namesake = byId.get(owner) ?? (owner === 'iso' ? { id: owner, kind: owner } : undefined);
    if (kind === 'iso' || namesake?.kind === 'iso') throw refuse('cannot be used: the ISO is part of no firm');
    if (namesake && firmOf(namesake) !== owner)
      throw refuse(`is "${owner}", which is an agent of the firm "${firmOf(namesake)}". Name the firm`);
  }
}

export function checkFirms({ agents, firms }: Owned, source: Source): void {
  checkOwners(agents, source);
  for (const [i, { id, strategy }] of firms.entries()) {
    const refuse = (path: string[], why: string): Error => inputError(source, ['firms', i, ...path], why);
    if (firms.findIndex((firm) => firm.id === id) < i) throw refuse(['id'], 'is the id of an earlier firm too');
    const fault = notAFirm(id, agents);
    if (fault) throw refuse(['id'], `is "${id}", ${fault}`);
    if (!('name' in strategy)) continue;
    const plants = agents.filter((agent) => firmOf(agent) === id && isPooled(agent));
    if (plants.length === 0)
      throw refuse(['strategy'], 'offers generators, but the firm owns none that sells at the market price');
    for (const node of Object.keys((strategy as { nodes?: object }).nodes ?? {})) {
      if (!plants.some((plant) => plant.node === node))
        throw refuse(['strategy', 'nodes', node], 'is no node at which the firm has a generator');
    }
  }
}

/** The generators whose own strategy gives way to their firm's built-in one. */
export function replacedAgents({ agents, firms }: Owned): Set<string> {
  const builtIn = new Set(firms.filter(({ strategy }) => 'name' in strategy).map(({ id }) => id));
  return new Set(agents.filter((agent) => isPooled(agent) && builtIn.has(firmOf(agent))).map(({ id }) => id));
}
