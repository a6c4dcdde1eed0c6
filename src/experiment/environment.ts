import { setImmediate } from 'node:timers/promises';
import { curveFrom } from '../agents/kit/order.js';
import { shade, type Shading } from '../agents/kit/shade.js';
import { InputError, messageOf } from '../errors.js';
import type { Curve } from '../market/curve.js';
import type { Product, Stage } from '../market/rules.js';
import type { DayReview, Order, Strategy, View } from '../market/strategy.js';
import { createSimulation } from '../simulation/simulation.js';
import type { Simulation } from '../simulation/state.js';
import type { Summary } from '../simulation/summary.js';
import { checkShading } from '../authoring/order-helpers.js';
import { isolated, type AnyStrategy } from '../authoring/adopt.js';
import type { Scenario } from '../scenario/load.js';
import { nearest } from '../scenario/document/nearest.js';
import { isRecord } from '../scenario/document/places.js';
import { withSeed, type Seed } from './trial.js';

const STAGES: readonly Stage[] = ['day-ahead', 'intermediate', 'real-time'];

/** A whole order, or how to shade the truthful one. It holds for its interval until the agent is asked again. */
export type Action = Order | Shading;

/** Who is steered, and which of their orders. The rest of their orders are truthful. */
export interface Steering {
  readonly agents: readonly string[];
  /** By default only the day-ahead stage. */
  readonly stages?: readonly Stage[];
  /** By default only energy. */
  readonly products?: readonly Product[];
}

/** All keyed by agent. */
export interface Step {
  /** The views of those who must act next. */
  readonly observations: Readonly<Record<string, View>>;
  /** A day's profit comes with the step that ends the day. Other steps give 0. */
  readonly rewards: Readonly<Record<string, number>>;
  /** With the step that ends a day: its prices and positions, interval by interval. */
  readonly reviews: Readonly<Record<string, DayReview>>;
  readonly done: boolean;
  /** Once it is done. */
  readonly summary?: Summary;
}

export interface Environment {
  /** Starts the scenario again, by default with its own seed. */
  reset(seed?: Seed): Promise<Step>;
  /** Takes an action for each agent that has an observation, and runs on to the next decision. */
  step(actions: Readonly<Record<string, Action>>): Promise<Step>;
  /** Ends any process that another agent's strategy started. */
  close(): void;
}

type Policy = (view: View) => Curve;

function policyOf(action: unknown): Policy {
  if (!isRecord(action)) {
    const curve = [...curveFrom(action)];
    return () => curve;
  }
  const shading = { ...checkShading(action) };
  return (view) => shade(view, shading);
}

/** One run, which waits whenever a steered agent is asked for an order. */
class Episode {
  private readonly asked = new Map<string, { view: View; answer(policy: Policy, order: Curve): void }>();
  private readonly unrewarded: Readonly<Record<string, number>>;
  private rewards: Record<string, number>;
  private reviews: Record<string, DayReview> = {};
  private simulation?: Simulation;
  private ending?: { summary: Summary } | { error: unknown };
  private wake = (): void => {};

  constructor(private readonly steering: Required<Steering>) {
    this.unrewarded = Object.fromEntries(steering.agents.map((id) => [id, 0]));
    this.rewards = { ...this.unrewarded };
  }

  async start(scenario: Scenario): Promise<Step> {
    const strategies = new Map(this.steering.agents.map((id) => [id, this.strategyFor(id) as AnyStrategy]));
    this.simulation = await createSimulation(scenario, { strategies });
    void this.run(this.simulation);
    return this.next();
  }

  /** A wrong action is refused before any is taken, so the step can be tried again. */
  async step(actions: Readonly<Record<string, Action>>): Promise<Step> {
    if (this.ending) throw new InputError('The episode is over. Call reset to start another');
    if (this.asked.size === 0) throw new InputError('The last step has not ended. Await it before the next');
    const extra = Object.keys(actions ?? {}).find((id) => !this.asked.has(id));
    if (extra !== undefined) throw new InputError(`"${extra}" has no observation, so it cannot act in this step`);
    const answers = [...this.asked].map(([id, { view, answer }]) => {
      try {
        if (actions?.[id] === undefined) throw new Error('it is missing');
        const policy = policyOf(actions[id]);
        const order = policy(view);
        return () => answer(policy, order);
      } catch (error) {
        throw new InputError(`The action of "${id}" cannot be taken: ${messageOf(error)}`);
      }
    });
    this.asked.clear();
    for (const answer of answers) answer();
    return this.next();
  }

  close(): void {
    this.simulation?.close();
  }

  private strategyFor(id: string): Strategy {
    const { stages, products } = this.steering;
    let standing: Policy[] = [];
    return {
      steady: stages.every((stage) => stage === 'day-ahead'),
      order: (view) => {
        if (!products.includes(view.product)) return view.truthful;
        const energy = view.product === 'energy';
        if (!stages.includes(view.stage)) return (energy && standing[view.interval]?.(view)) || view.truthful;
        return new Promise((resolve) => {
          const answer = (policy: Policy, order: Curve): void => {
            if (energy) standing[view.interval] = policy;
            resolve(order);
          };
          this.asked.set(id, { view, answer });
          this.wake();
        });
      },
      learn: (review) => {
        standing = [];
        this.rewards[id] += review.profit;
        this.reviews[id] = isolated(review);
      },
    };
  }

  private async run(simulation: Simulation): Promise<void> {
    try {
      while (!simulation.finished) await simulation.step();
      this.ending = { summary: simulation.summary() };
    } catch (error) {
      this.ending = { error };
    }
    simulation.close();
    this.wake();
  }

  private async next(): Promise<Step> {
    const { agents } = this.steering;
    if (this.asked.size === 0 && !this.ending) await new Promise<void>((resolve) => (this.wake = resolve));
    // The engine asks all agents before it waits for any, so by the next turn of the event loop each has been asked.
    if (this.asked.size < agents.length) await setImmediate();
    const { ending, rewards, reviews } = this;
    if (ending && 'error' in ending) throw ending.error;
    this.rewards = { ...this.unrewarded };
    this.reviews = {};
    const observations: Record<string, View> = {};
    for (const [id, { view }] of this.asked) observations[id] = isolated(view);
    return { observations, rewards, reviews, done: ending !== undefined, summary: ending?.summary };
  }
}

export function environmentOf(scenario: Scenario, steering: Steering): Environment {
  const { agents, stages = ['day-ahead'], products = ['energy'] } = steering;
  const ids = scenario.agents.map(({ id }) => id);
  const lists = [
    ['agents', agents, ids],
    ['stages', stages, STAGES],
    ['products', products, products],
  ] as const;
  for (const [key, given, known] of lists) {
    if (!Array.isArray(given) || given.length === 0) throw new InputError(`${key} must be a list of one or more names`);
    const wrong = given.find((name: string) => !(known as readonly string[]).includes(name)) as string | undefined;
    if (wrong !== undefined)
      throw new InputError(`${key} cannot hold "${wrong}". Did you mean "${nearest(wrong, known)}"?`);
  }
  let episode: Episode | undefined;
  function close(): void {
    episode?.close();
    episode = undefined;
  }
  return {
    reset(seed = scenario.settings.seed) {
      close();
      episode = new Episode({ agents: [...new Set(agents)], stages, products });
      return episode.start(withSeed(scenario, seed));
    },
    step: (actions) => episode?.step(actions) ?? Promise.reject(new InputError('Call reset before the first step')),
    close,
  };
}
