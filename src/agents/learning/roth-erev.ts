import { z } from 'zod';
import { InputError } from '../../errors.js';
import { pick } from '../../math/random.js';
import { extent, sum } from '../../math/statistics.js';
import type { StrategyDefinition } from '../kit/kind.js';
import { actionsOf, keyOf, learner, learnerKeys, lessonFor, noteProfit, type Choices, type Rule } from './learner.js';

const STATE = 'any';

const keys = {
  name: z.literal('roth-erev'),
  recency: z.number().min(0).lt(1).default(0.05).describe('The share of each propensity that is forgotten in a day'),
  experimentation: z
    .number()
    .min(0)
    .lt(1)
    .default(0.05)
    .describe('The share of a reward that goes to the actions not taken'),
  propensity: z.number().positive().default(5).describe("Each action's at the start; the best day so far adds 1"),
};

type Settings = z.output<z.ZodObject<typeof keys & ReturnType<typeof learnerKeys>>>;

function ruleOf(settings: Settings): Rule {
  const { recency, experimentation, propensity } = settings;
  const actions = actionsOf(settings);
  return {
    states: [STATE],
    choose({ lessons }, random) {
      const weights = actions.map((action) => lessons[keyOf(STATE, action)]?.value ?? propensity);
      let left = random.uniform() * sum(weights);
      // Long years without any reward can wear every propensity down to zero.
      return { state: STATE, ...(actions.find((_, i) => (left -= weights[i]) < 0) ?? pick(random, actions)) };
    },
    reward(memory, chosen, profit) {
      const taken = lessonFor(memory, STATE, chosen, propensity);
      noteProfit(taken, profit);
      const lessons = actions.map((action) => lessonFor(memory, STATE, action, propensity));
      // Profit is scaled to the range seen so far, so that one setting fits any size of agent, and losses too.
      const [low, high] = extent(lessons.flatMap(({ lowest, highest }) => [lowest ?? profit, highest ?? profit]));
      const reward = high - low > 1e-9 * Math.abs(high) ? (profit - low) / (high - low) : 0;
      for (const lesson of lessons) {
        const share = lesson === taken ? 1 - experimentation : experimentation / (lessons.length - 1);
        lesson.value = (1 - recency) * lesson.value + share * reward;
      }
    },
  };
}

export function rothErev(choices: Choices): StrategyDefinition<unknown, unknown, Settings> {
  return {
    schema: z
      .strictObject({ ...keys, ...learnerKeys(choices) })
      .describe('Draws a markup and a withheld share each day, the more often the better they have paid'),
    create(settings, _config, knowledge) {
      const strategy = learner(settings, knowledge, ruleOf(settings));
      if (Object.values(strategy.memory!.lessons).some(({ value }) => value < 0)) {
        throw new InputError('strategy.learned has a value below 0, which no propensity can be');
      }
      return strategy;
    },
  };
}
