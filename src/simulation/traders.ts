// Builds a scenario's agents and firms, each with its strategy.
import { Firm } from '../agents/firms/firm.js';
import { REGIONAL, type FirmConfig } from '../agents/firms/schema.js';
import { isPooled } from '../agents/firms/view.js';
import type { Peer, Setting } from '../agents/kit/knowledge.js';
import { createAgent } from '../agents/registry.js';
import type { AnyStrategy, External } from '../authoring/adopt.js';
import { loadExternal } from '../authoring/load.js';
import type { Market } from '../clearing/session.js';
import { InputError } from '../errors.js';
import type { Agent } from '../market/messages.js';
import { membersOf, replacedAgents, type Strategist } from '../scenario/firms.js';
import type { Scenario } from '../scenario/load.js';
import type { RunState } from './state.js';

export interface TraderOptions {
  /** Goes on from the end of an earlier day. */
  readonly state?: RunState;
  /** By agent id, in place of the scenario's. */
  readonly strategies?: ReadonlyMap<string, AnyStrategy>;
  /** By firm id, in place of those of the scenario's `firms`. */
  readonly firms?: ReadonlyMap<string, AnyStrategy>;
}

export interface Traders {
  readonly agents: readonly Agent[];
  /** One for each firm, or for each region in which it plays apart. */
  readonly firms: readonly { readonly id: string; readonly region?: number; readonly firm: Firm }[];
}

function peersOf({ agents, settings }: Scenario, options: TraderOptions): Peer[] {
  const replaced = replacedAgents(settings);
  return [
    ...agents.map(({ id, kind, strategy, ...keys }) => ({
      id,
      kind,
      power: (keys as { power?: number }).power,
      strategy: 'name' in strategy && !options.strategies?.has(id) && !replaced.has(id) ? strategy.name : undefined,
    })),
    ...settings.firms.map(({ id }) => ({ id, kind: 'firm' })),
  ];
}

/** The groups of a firm's agents that each get a strategy. */
function partsOf(
  { strategy }: FirmConfig,
  members: number[],
  scenario: Scenario,
  market: Market,
): [number | undefined, number[]][] {
  const { grid, nodeOf } = market;
  if (!grid || !('name' in strategy && REGIONAL.includes(strategy.name))) return [[undefined, members]];
  const regionOf = (agent: number): number => grid.regionOf[nodeOf[agent]];
  const regions = new Set(members.filter((agent) => isPooled(scenario.agents[agent])).map(regionOf));
  return [...regions].map((region) => [region, members.filter((agent) => regionOf(agent) === region)]);
}

/** `externals` gets each strategy of the user's as it is loaded, so that the caller can close them after a failure. */
export async function createTraders(
  scenario: Scenario,
  market: Market,
  options: TraderOptions,
  externals: External[],
): Promise<Traders> {
  const { settings, source, slots } = scenario;
  const shared = { seed: String(settings.seed), rules: settings.market, peers: peersOf(scenario, options) };
  const replaced = replacedAgents(settings);

  async function build<T>(
    who: Strategist,
    given: AnyStrategy | undefined,
    make: (given?: AnyStrategy) => T,
  ): Promise<T> {
    const unused = who.list === 'agents' && replaced.has(who.id);
    const external = given || unused ? undefined : await loadExternal(who, source);
    if (external) externals.push(external);
    try {
      return make(given ?? external?.strategy);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${source.file}: ${who.list}.${who.id}: ${error.message}`);
    }
  }

  const firms: Traders['firms'][number][] = [];
  const firmOfAgent: (Firm | undefined)[] = [];
  const members = membersOf(scenario.agents);
  for (const config of settings.firms) {
    const { id } = config;
    for (const [region, part] of partsOf(config, members.get(id)!, scenario, market)) {
      const saved = options.state?.firms?.find((one) => one.id === id && one.region === region)?.memory;
      const agents = part.map((agent) => scenario.agents[agent]);
      const firm = await build(
        { ...config, list: 'firms', kind: 'firm' },
        options.firms?.get(id),
        (given) => new Firm(config, agents, { ...shared, id, series: [] }, given, saved),
      );
      firms.push({ id, region, firm });
      for (const agent of part) firmOfAgent[agent] = firm;
    }
  }
  const agents: Agent[] = [];
  for (const [i, config] of scenario.agents.entries()) {
    const { id, kind, strategy } = config;
    const setting: Setting = { ...shared, id, series: slots.get(id) ?? [] };
    const make = (given?: AnyStrategy): Agent =>
      createAgent(config, setting, given, options.state?.agents[i], firmOfAgent[i]);
    agents.push(await build({ list: 'agents', id, kind, strategy }, options.strategies?.get(id), make));
  }
  return { agents, firms };
}
