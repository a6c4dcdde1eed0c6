import type { SavedAgent } from '../agents/kit/trader.js';
import { kindOf } from '../agents/registry.js';
import { createBus } from '../clearing/bus.js';
import { initialState, runDay, type DayResult, type Engine } from '../clearing/engine.js';
import type { Market } from '../clearing/session.js';
import type { Agent } from '../market/messages.js';
import { randomStream } from '../math/random.js';
import { checkSums, explained } from '../scenario/extremes.js';
import type { Scenario } from '../scenario/load.js';
import { createWorld, type EventSource, type World } from '../world/world.js';
import { chainScenarios } from './scenario-changes.js';
import type { External } from '../authoring/adopt.js';
import { unlessOverdue } from '../authoring/time-out/watch.js';
import { marketOf } from './market.js';
import { expectedHedges } from './plants.js';
import type { Simulation } from './state.js';
import { addDay, emptyTally, summarize, type Summary } from './summary.js';
import { createTraders, type TraderOptions, type Traders } from './traders.js';

export interface SimulationOptions extends TraderOptions, Pick<Engine, 'afterInterval'> {
  /** Stand-ins for all agents, as in a replay. No strategy is then loaded. */
  readonly agents?: readonly Agent[];
}

function worldOf(scenario: Scenario): World {
  const { perfectForecasts } = scenario.settings;
  const seed = String(scenario.settings.seed);
  const sources = scenario.agents.flatMap((config): EventSource[] => {
    const kind = kindOf(config);
    const stream = (...names: (string | number)[]): ReturnType<typeof randomStream> =>
      randomStream(seed, 'events', config.id, ...names);
    return kind.events
      ? [{ agent: config.id, events: (day) => kind.events!(config, day, { perfectForecasts, stream }) }]
      : [];
  });
  return createWorld({ ...scenario, seed, perfectForecasts }, sources);
}

async function startSimulation(scenario: Scenario, options: SimulationOptions): Promise<Simulation> {
  const externals: External[] = [];
  const market = marketOf(scenario);
  const close = (): void => externals.forEach((external) => external.close?.());
  const { agents, firms }: Traders = options.agents
    ? { agents: options.agents, firms: [] }
    : await createTraders(scenario, market, options, externals).catch((error: unknown) => {
        close();
        throw error;
      });
  const watches = externals.flatMap(({ watch }) => watch ?? []);
  const bus = createBus(agents, market.ids);
  const { afterInterval } = options;
  const engine = { market, bus, world: worldOf(scenario), hedgesOn: expectedHedges(scenario, market), afterInterval };
  let state = options.state?.engine ?? initialState(market);
  let tally = options.state?.tally ?? emptyTally(market);
  return {
    scenario,
    market,
    traffic: bus.traffic,
    get days() {
      return tally.days;
    },
    get finished() {
      return tally.days >= scenario.calendar.days;
    },
    async step() {
      try {
        const [result, next] = await unlessOverdue(watches, () =>
          runDay(engine, state, scenario.calendar.day(tally.days)),
        );
        const sums = addDay(tally, result, market, scenario);
        checkSums(sums.market, sums.contracts, sums.own, Object.values(sums.totals));
        [state, tally] = [next, sums];
        return result;
      } catch (error) {
        throw explained(error, scenario);
      }
    },
    state: () => ({
      engine: state,
      tally,
      agents: agents.map((agent) => agent.save() as SavedAgent),
      firms: firms.length > 0 ? firms.map(({ firm, ...key }) => ({ ...key, memory: firm.save() })) : undefined,
    }),
    summary: () => summarize(tally, scenario),
    close,
  };
}

export function createSimulation(scenario: Scenario, options: SimulationOptions = {}): Promise<Simulation> {
  if (!scenario.past) return startSimulation(scenario, options);
  return chainScenarios(scenario, options.state, (holding, state) => startSimulation(holding, { ...options, state }));
}

/** Runs a scenario to its end in memory. */
export async function simulate(
  scenario: Scenario,
  onDay?: (result: DayResult, market: Market) => void,
  options?: SimulationOptions,
): Promise<Summary> {
  const simulation = await createSimulation(scenario, options);
  try {
    while (!simulation.finished) {
      const result = await simulation.step();
      onDay?.(result, simulation.market);
    }
    return simulation.summary();
  } finally {
    simulation.close();
  }
}
