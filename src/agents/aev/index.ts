import type { AgentConfig, AgentKind, StrategyDefinition } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';
import { arrivals } from './arrivals.js';
import { aevBody, type AevFacts } from './body.js';
import { aevKeys, type AevConfig } from './schema.js';
import { bargain } from './strategies/bargain.js';
import { cheapest } from './strategies/cheapest.js';

const strategies: StrategyDefinition<AevConfig, AevFacts>[] = [
  truthful('on-arrival', 'Charges each vehicle to its desired charge as soon as it arrives'),
  cheapest,
  bargain,
];

export const aev: AgentKind<AevConfig & AgentConfig, AevFacts> = {
  schema: aevKeys.extend({ strategy: strategyKey(strategies) }).describe('An aggregation of electric vehicles'),
  strategies,
  body: aevBody,
  events: arrivals,
};
