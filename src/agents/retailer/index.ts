import type { AgentConfig, AgentKind, StrategyDefinition } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { buyerLearners } from '../learning/learners.js';
import { truthful } from '../kit/truthful.js';
import { retailerBody, type RetailerFacts } from './body.js';
import { retailerKeys, type RetailerConfig } from './schema.js';
import { meanVariance } from './strategies/mean-variance.js';

const strategies: StrategyDefinition<RetailerConfig, RetailerFacts>[] = [
  truthful('forecast', 'Bids for the demand that it expects'),
  ...buyerLearners,
  meanVariance,
];

export const retailer: AgentKind<RetailerConfig & AgentConfig, RetailerFacts> = {
  schema: retailerKeys
    .extend({ strategy: strategyKey(strategies) })
    .refine(({ reserve, slope }) => !reserve || slope > 0, {
      path: ['reserve'],
      message: 'needs a `slope`. Without one, none of its demand can be reduced',
    })
    .describe('Buys for customers on a tariff'),
  strategies,
  body: retailerBody,
};
