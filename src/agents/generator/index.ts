import type { AgentConfig, AgentKind, StrategyDefinition } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { sellerLearners } from '../learning/learners.js';
import { truthful } from '../kit/truthful.js';
import { GeneratorBody, type GeneratorFacts } from './body.js';
import { checkBlocks, generatorKeys, type GeneratorConfig } from './schema.js';
import { bestResponse } from './strategies/best-response.js';
import { block } from './strategies/block.js';
import { markup } from './strategies/markup.js';
import { plant } from './strategies/plant.js';
import { meanVariance } from './strategies/mean-variance.js';
import { supplyFunction } from './strategies/supply-function.js';

const strategies: StrategyDefinition<GeneratorConfig, GeneratorFacts>[] = [
  truthful('cost', 'Offers energy at marginal cost, and reserve at its `reserve.price`'),
  markup,
  plant,
  ...sellerLearners,
  block,
  bestResponse,
  supplyFunction,
  meanVariance,
];

export const generator: AgentKind<GeneratorConfig & AgentConfig, GeneratorFacts> = {
  schema: generatorKeys
    .extend({ strategy: strategyKey(strategies) })
    .superRefine(checkBlocks)
    .describe('A power plant'),
  strategies,
  body: (config, knowledge) => new GeneratorBody(config, knowledge),
};
