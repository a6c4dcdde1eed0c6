// The environment as learning libraries expect it: flat lists of numbers in, and out.
import type { AnyStrategy } from '../../authoring/adopt.js';
import { actionNames, checkAction } from '../../authoring/policy/actions.js';
import type { Layout } from '../../authoring/policy/layout.js';
import { OBSERVATION_LIMIT, observationNames } from '../../authoring/policy/observations.js';
import { policyStrategy, type Act } from '../../authoring/policy/strategy.js';
import type { Reader } from '../../data/index.js';
import { InputError, RunError } from '../../errors.js';
import type { RunFolder } from '../../record/folder.js';
import { runScenario, type Control } from '../../record/run.js';
import { loadScenario, type Scenario } from '../../scenario/load.js';
import { createSimulation, type SimulationOptions } from '../../simulation/simulation.js';
import type { Summary } from '../../simulation/summary.js';
import { withSeed, type Seed } from '../trial.js';
import { Turns } from './turns.js';
import { checkReset, firstDay, partOf, seedChooser } from './episodes.js';
import { checkSettings, playersOf, type GymSettings, type Player } from './players.js';
import { Rewards } from './rewards.js';

/** What a saved episode calls its players' strategy. */
const STRATEGY = 'environment';

export interface Space {
  /** The names of the entries. An observation's lie from −`limit` to `limit`, and an action's from −1 to 1. */
  readonly observations: readonly string[];
  readonly actions: readonly string[];
  readonly limit: number;
  /** With a policy's `act`, it makes a strategy. */
  readonly layout: Layout;
}

/** By player. */
export interface GymStep {
  /** The last step repeats those before it. */
  readonly observations: Readonly<Record<string, readonly number[]>>;
  /** In money. An episode's add up to the profit. */
  readonly rewards: Readonly<Record<string, number>>;
  /** The start of the day or interval that the observations are for. */
  readonly time: string;
  readonly seed: Seed;
  readonly done: boolean;
  /** Once it is done. */
  readonly summary?: Summary;
}

export interface Gym {
  /** By player. */
  readonly spaces: Readonly<Record<string, Space>>;
  /** Without a seed, each episode gets a new one. `start` chooses the first day, where that is otherwise drawn. */
  reset(options?: { readonly seed?: Seed; readonly start?: string }): Promise<GymStep>;
  step(actions: Readonly<Record<string, ArrayLike<number>>>): Promise<GymStep>;
  /** Ends any process that another agent's strategy started. */
  close(): void;
}

/** A whole episode, with each player's actions in turn. */
interface Played {
  readonly scenario: Scenario;
  readonly actions: ReadonlyMap<string, (readonly number[])[]>;
  readonly digest: string;
}

function steering(players: readonly Player[], actOf: (player: Player) => Act): SimulationOptions {
  const strategies = (list: Player['list']): Map<string, AnyStrategy> =>
    new Map(
      players
        .filter((player) => player.list === list)
        .map((player) => [player.id, policyStrategy(player.layout, list === 'firms', actOf(player))]),
    );
  return { strategies: strategies('agents'), firms: strategies('firms') };
}

class Episode {
  readonly turns: Turns<number[], readonly number[]>;
  readonly actions: Played['actions'];
  private readonly rewards: Rewards;
  private observations: GymStep['observations'] = {};
  private time = '';

  constructor(
    readonly scenario: Scenario,
    private readonly players: readonly Player[],
  ) {
    this.turns = new Turns(players.length);
    this.rewards = new Rewards(scenario);
    this.actions = new Map(players.map(({ id }) => [id, []]));
  }

  async start(): Promise<GymStep> {
    const { players, rewards, turns } = this;
    const byInterval = players[0].layout.step === 'interval';
    const options = steering(players, ({ id, agents }) => async (observation, views) => {
      this.time = views[0].today.day.times[views[0].interval];
      if (byInterval) agents.forEach((agent, i) => rewards.noteView(agent, views[i]));
      const action = await turns.ask(id, observation);
      this.actions.get(id)!.push(action);
      return action;
    });
    const afterInterval = byInterval ? rewards.afterInterval.bind(rewards) : undefined;
    turns.start(await createSimulation(this.scenario, { ...options, afterInterval }), (day) => rewards.afterDay(day));
    return this.next();
  }

  async next(): Promise<GymStep> {
    const { questions, summary } = await this.turns.next();
    if (!summary) this.observations = Object.fromEntries(questions);
    const rewards = Object.fromEntries(this.players.map(({ id, agents }) => [id, this.rewards.take(agents)]));
    const { observations, time, scenario } = this;
    return { observations, rewards, time, seed: scenario.settings.seed, done: summary !== undefined, summary };
  }
}

export type Recorder = (out: string, control: Control) => Promise<{ run: RunFolder; summary: Summary }>;

/** `record` plays the last finished episode again into a folder, so that learning pays nothing for it. */
export async function gymOf(given: Scenario, options: GymSettings, reader: Reader): Promise<[Gym, record: Recorder]> {
  const settings = checkSettings(options);
  const { episodeDays: days = given.calendar.days } = settings;
  if (days > given.calendar.days)
    throw new InputError(`episodeDays is ${days}, but the scenario has only ${given.calendar.days}. Raise days`);
  const players = await playersOf(given, settings);
  const steered = players.map(({ list, id }) => [`${list}.${id}.strategy`, { function: STRATEGY }] as const);
  const whole = await loadScenario(given.source, Object.fromEntries(steered), reader);
  const spaces = Object.fromEntries(
    players.map(({ id, layout }) => [
      id,
      { observations: observationNames(layout), actions: actionNames(layout), limit: OBSERVATION_LIMIT, layout },
    ]),
  );
  const nextSeed = seedChooser(whole.settings.seed, settings.seeds);
  let episode: Episode | undefined;
  let played: Played | undefined;

  function close(): void {
    episode?.turns.close();
    episode = undefined;
  }

  const gym: Gym = {
    spaces: structuredClone(spaces),
    async reset(options = {}) {
      const { seed: asked, start } = checkReset(options);
      close();
      const seed = nextSeed(asked);
      const first = firstDay(whole, days, seed, start);
      const scenario = days < whole.calendar.days ? await partOf(whole, first, days, reader) : whole;
      episode = new Episode(withSeed(scenario, seed), players);
      return episode.start();
    },
    async step(actions) {
      const current = episode;
      if (!current) throw new InputError('Call reset before the first step');
      current.turns.answer(actions, (action, _observation, id) => checkAction(action, spaces[id].actions));
      const step = await current.next();
      if (step.summary) played = { scenario: current.scenario, actions: current.actions, digest: step.summary.digest };
      return step;
    },
    close,
  };

  const record: Recorder = async (out, control) => {
    if (!played) throw new InputError('No episode has come to its end yet, so there is none to save');
    const { actions, digest } = played;
    const scenario = await loadScenario(played.scenario.source, { seed: played.scenario.settings.seed }, reader);
    const again = steering(players, ({ id }) => {
      const taken = actions.get(id)!.values();
      return () => Promise.resolve(taken.next().value!);
    });
    const summary = await runScenario(scenario, out, 'full', control, again);
    if (summary.digest === digest) return { run: { path: out, record: 'full', scenario }, summary };
    throw new RunError(
      `${out} differs from the episode: with the same seed and actions, another agent's strategy ordered otherwise`,
    );
  };
  return [gym, record];
}
