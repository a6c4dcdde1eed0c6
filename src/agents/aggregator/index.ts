import type { AgentConfig, AgentKind, StrategyDefinition } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';
import { aggregatorBody, type AggregatorFacts } from './body.js';
import { drawReadings } from './customers.js';
import { aggregatorKeys, type AggregatorConfig } from './schema.js';
import { options } from './strategies/options.js';
import { enrolled } from './strategies/enrolled.js';

const strategies: StrategyDefinition<AggregatorConfig, AggregatorFacts>[] = [
  truthful('cost', 'Offers load reduction at its marginal disutility'),
  options,
  enrolled,
];

export const aggregator: AgentKind<AggregatorConfig & AgentConfig, AggregatorFacts> = {
  schema: aggregatorKeys
    .extend({ strategy: strategyKey(strategies) })
    .describe('Sells load reduction by its customers'),
  strategies,
  body: aggregatorBody,
  events: ({ customers }, day, world) => drawReadings(customers, day, world),
};
