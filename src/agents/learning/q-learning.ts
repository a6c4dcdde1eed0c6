import { z } from 'zod';
import type { PastDay } from '../../market/messages.js';
import { pick } from '../../math/random.js';
import { extent, mean, sum } from '../../math/statistics.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { StrategyDefinition } from '../kit/kind.js';
import { actionsOf, keyOf, learner, learnerKeys, lessonFor, noteProfit } from './learner.js';
import type { Choices, LearnerMemory, Rule } from './learner.js';

const keys = {
  name: z.literal('q-learning'),
  state: z
    .enum(['demand', 'price', 'none'])
    .default('demand')
    .describe("What it tells apart: today's expected demand, or yesterday's price, as low, usual or high"),
  band: z.number().min(0).default(0.05).describe("Usual is within this share of the last 14 days' mean"),
  learningRate: z.number().positive().max(1).default(0.2).describe("The least weight of a day's lesson"),
  discount: z.number().min(0).lt(1).default(0).describe("The weight of tomorrow's value beside today's profit"),
  exploration: z.number().min(0).max(1).default(0.3).describe('The chance of a random action, at the start'),
  halfLife: z.number().positive().default(60).describe('The days in which that chance halves'),
};

type Settings = z.output<z.ZodObject<typeof keys & ReturnType<typeof learnerKeys>>>;

function meanPrice({ dayAhead }: PastDay): number {
  const prices = dayAhead.filter((price) => price !== null);
  return prices.length > 0 ? mean(prices) : 0;
}

function stateOf({ state, band }: Settings, { today, expectedDemand }: Knowledge): string {
  if (state === 'none') return 'any';
  if (today.history.length === 0) return 'usual';
  const past = today.history.map((day) => (state === 'price' ? meanPrice(day) : mean(day.expectedDemand)));
  const gap = (state === 'price' ? past.at(-1)! : mean(expectedDemand)) - mean(past);
  return Math.abs(gap) <= (band + 1e-12) * Math.abs(mean(past)) ? 'usual' : gap > 0 ? 'high' : 'low';
}

function ruleOf(settings: Settings, knowledge: Knowledge): Rule {
  const { learning, learningRate, discount, exploration, halfLife } = settings;
  const actions = actionsOf(settings);

  /** The actions with the highest value in a state, and those without any. */
  function survey({ lessons }: LearnerMemory, state: string): { best: typeof actions; untried: typeof actions } {
    const values = actions.map((action) => lessons[keyOf(state, action)]?.value);
    const [, top] = extent(values.filter((value) => value !== undefined));
    return {
      best: actions.filter((_, i) => values[i] === top),
      untried: actions.filter((_, i) => values[i] === undefined),
    };
  }

  function update(memory: LearnerMemory, past: NonNullable<LearnerMemory['waiting']>, next: string): void {
    const [best] = survey(memory, next).best;
    // Where tomorrow is unknown ground, it is taken to pay as today did.
    const future = best ? memory.lessons[keyOf(next, best)].value : past.profit / (1 - discount);
    const lesson = lessonFor(memory, past.state, past, 0);
    noteProfit(lesson, past.profit);
    // An action's first days are averaged, so that its value owes nothing to where it started.
    lesson.value += Math.max(learningRate, 1 / lesson.tries) * (past.profit + discount * future - lesson.value);
  }

  return {
    states: settings.state === 'none' ? ['any'] : ['low', 'usual', 'high'],
    choose(memory, random) {
      const state = stateOf(settings, knowledge);
      if (memory.waiting && learning) update(memory, memory.waiting, state);
      delete memory.waiting;
      const { best, untried } = survey(memory, state);
      if (!learning) return { state, ...(best[0] ?? actions[0]) };
      const days = sum(Object.values(memory.lessons).map((lesson) => lesson.tries));
      const explores = random.uniform() < exploration * 0.5 ** (days / halfLife);
      return { state, ...pick(random, untried.length > 0 ? untried : explores ? actions : best) };
    },
    reward(memory, chosen, profit) {
      if (discount > 0) memory.waiting = { ...chosen, profit };
      else update(memory, { ...chosen, profit }, chosen.state);
    },
  };
}

export function qLearning(choices: Choices): StrategyDefinition<unknown, unknown, Settings> {
  return {
    schema: z
      .strictObject({ ...keys, ...learnerKeys(choices) })
      .describe('Learns the value of each markup and withheld share in each state of the market, and takes the best'),
    create: (settings, _config, knowledge) => learner(settings, knowledge, ruleOf(settings, knowledge)),
  };
}
