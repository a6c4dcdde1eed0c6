import type { AgentConfig, AgentKind, StrategyDefinition } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';
import { alceBody, type AlceFacts } from './body.js';
import { alceKeys, type AlceConfig } from './schema.js';
import { bargain } from './strategies/bargain.js';
import { cheapest } from './strategies/cheapest.js';

const strategies: StrategyDefinition<AlceConfig, AlceFacts>[] = [
  truthful('earliest', 'Runs each load as soon as its window opens'),
  cheapest,
  bargain,
];

export const alce: AgentKind<AlceConfig & AgentConfig, AlceFacts> = {
  schema: alceKeys
    .extend({ strategy: strategyKey(strategies) })
    .describe('An aggregation of fixed, shiftable and adjustable loads'),
  strategies,
  body: alceBody,
};
