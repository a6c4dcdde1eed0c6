import { curveFrom } from '../../agents/kit/order.js';
import { shade, type Shading } from '../../agents/kit/shade.js';
import { InputError } from '../../errors.js';
import type { Curve } from '../../market/curve.js';
import type { Product, Stage } from '../../market/rules.js';
import type { DayReview, Order, Strategy, View } from '../../market/strategy.js';
import { createSimulation } from '../../simulation/simulation.js';
import type { Summary } from '../../simulation/summary.js';
import { checkShading } from '../../authoring/order-helpers.js';
import { isolated, type AnyStrategy } from '../../authoring/adopt.js';
import type { Scenario } from '../../scenario/load.js';
import { nearest } from '../../scenario/document/nearest.js';
import { isRecord } from '../../scenario/document/places.js';
import { withSeed, type Seed } from '../trial.js';
import { Turns } from './turns.js';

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
  private readonly turns: Turns<View, { policy: Policy; order: Curve }>;
  private readonly unrewarded: Readonly<Record<string, number>>;
  private rewards: Record<string, number>;
  private reviews: Record<string, DayReview> = {};

  constructor(private readonly steering: Required<Steering>) {
    this.turns = new Turns(steering.agents.length);
    this.unrewarded = Object.fromEntries(steering.agents.map((id) => [id, 0]));
    this.rewards = { ...this.unrewarded };
  }

  async start(scenario: Scenario): Promise<Step> {
    const strategies = new Map(this.steering.agents.map((id) => [id, this.strategyFor(id) as AnyStrategy]));
    this.turns.start(await createSimulation(scenario, { strategies }));
    return this.next();
  }

  async step(actions: Readonly<Record<string, Action>>): Promise<Step> {
    this.turns.answer(actions, (action, view) => {
      const policy = policyOf(action);
      return { policy, order: policy(view) };
    });
    return this.next();
  }

  close(): void {
    this.turns.close();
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
        return this.turns.ask(id, view).then(({ policy, order }) => {
          if (energy) standing[view.interval] = policy;
          return order;
        });
      },
      learn: (review) => {
        standing = [];
        this.rewards[id] += review.profit;
        this.reviews[id] = isolated(review);
      },
    };
  }

  private async next(): Promise<Step> {
    const { questions, summary } = await this.turns.next();
    const { rewards, reviews } = this;
    this.rewards = { ...this.unrewarded };
    this.reviews = {};
    const observations: Record<string, View> = {};
    for (const [id, view] of questions) observations[id] = isolated(view);
    return { observations, rewards, reviews, done: summary !== undefined, summary };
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
