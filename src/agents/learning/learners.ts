import type { StrategyDefinition } from '../kit/kind.js';
import type { Choices } from './learner.js';
import { qLearning } from './q-learning.js';
import { rothErev } from './roth-erev.js';

const learners = (choices: Choices): StrategyDefinition<unknown, unknown>[] => [rothErev(choices), qLearning(choices)];

export const sellerLearners = learners({ markups: [0, 0.05, 0.1, 0.25, 0.5, 1], withheld: [0] });

/** What a retailer withholds a day ahead, it buys in real time. */
export const buyerLearners = learners({ markups: [0], withheld: [0, 0.05, 0.1, 0.2] });
