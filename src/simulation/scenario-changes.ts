import { basename } from 'node:path';
import { Subject } from 'rxjs';
import type { StrategyChoice } from '../agents/kit/kind.js';
import type { Traffic } from '../clearing/bus.js';
import type { Scenario } from '../scenario/load.js';
import type { RunState, Simulation } from './state.js';
import { summarize } from './summary.js';

/** The scenario that holds on a day of a run. Only a fork has more than one. */
export function scenarioOn(scenario: Scenario, day: number): Scenario {
  return scenario.past?.find(({ until }) => day < until)?.scenario ?? scenario;
}

/** A strategy stays the same one when its settings change, or when its file is named by another path. */
function identityOf(strategy: StrategyChoice): string {
  if ('name' in strategy) return strategy.name;
  if ('function' in strategy) return `${strategy.function}()`;
  return JSON.stringify(('file' in strategy ? [strategy.file] : strategy.command).map((word) => basename(word)));
}

/** Physics always carries on. Memory does too, unless another strategy takes over. */
function handOver(state: RunState, from: Scenario, to: Scenario): RunState {
  const agents = state.agents.map((saved, i) =>
    identityOf(from.agents[i].strategy) === identityOf(to.agents[i].strategy) ? saved : { state: saved.state },
  );
  const identityIn = ({ settings }: Scenario, id: string): string | undefined =>
    settings.firms.filter((firm) => firm.id === id).map(({ strategy }) => identityOf(strategy))[0];
  return { ...state, agents, firms: state.firms?.filter(({ id }) => identityIn(from, id) === identityIn(to, id)) };
}

/** A fork as one simulation: at each change of scenario, another is started from the last one's state. */
export async function chainScenarios(
  scenario: Scenario,
  from: RunState | undefined,
  start: (scenario: Scenario, state?: RunState) => Promise<Simulation>,
): Promise<Simulation> {
  const traffic = new Subject<Traffic>();

  async function enter(state?: RunState): Promise<Simulation> {
    const day = state?.tally.days ?? 0;
    const holding = scenarioOn(scenario, day);
    // As on a resume, the state goes through JSON.
    const handed =
      state && (JSON.parse(JSON.stringify(handOver(state, scenarioOn(scenario, day - 1), holding))) as RunState);
    const simulation = await start(holding, handed);
    simulation.traffic.subscribe(traffic);
    return simulation;
  }

  let current = await enter(from);
  return {
    scenario,
    traffic: traffic.asObservable(),
    get market() {
      return current.market;
    },
    get days() {
      return current.days;
    },
    get finished() {
      return current.days >= scenario.calendar.days;
    },
    async step() {
      if (scenarioOn(scenario, current.days) !== current.scenario) {
        current.close();
        current = await enter(current.state());
      }
      return current.step();
    },
    state: () => current.state(),
    summary: () => summarize(current.state().tally, scenario),
    close: () => current.close(),
  };
}
