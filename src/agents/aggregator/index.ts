import type { AgentConfig, AgentKind, StrategyDefinition } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { truthful } from '../shared/truthful.js';
import { aggregatorBody, type AggregatorFacts } from './body.js';
import { aggregatorKeys, type AggregatorConfig } from './schema.js';

const strategies: StrategyDefinition<AggregatorConfig, AggregatorFacts>[] = [
  truthful('cost', 'Offers load reduction at its marginal disutility'),
];

export const aggregator: AgentKind<AggregatorConfig & AgentConfig, AggregatorFacts> = {
  schema: aggregatorKeys
    .extend({ strategy: strategyKey(strategies) })
    .describe('Sells load reduction by its customers'),
  strategies,
  body: aggregatorBody,
};
