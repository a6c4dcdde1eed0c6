import type { AgentConfig, AgentKind, StrategyDefinition } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { lseBody, type LseFacts } from './body.js';
import { lseKeys, type LseConfig } from './schema.js';
import { stochastic } from './strategies/stochastic/index.js';
import { forecast } from './strategies/forecast.js';
import { lin, linPlus } from './strategies/linear-response.js';
import { pred, seq } from './strategies/posted-price.js';

const strategies: StrategyDefinition<LseConfig, LseFacts>[] = [forecast, stochastic, seq, pred, lin, linPlus];

export const lse: AgentKind<LseConfig & AgentConfig, LseFacts> = {
  schema: lseKeys
    .extend({ strategy: strategyKey(strategies) })
    .describe('A load-serving entity, which has wind of its own and buys demand response'),
  strategies,
  body: lseBody,
};
