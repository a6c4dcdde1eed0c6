import type { AgentConfig, AgentKind } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';
import { StorageBody, type StorageFacts } from './body.js';
import { checkLevels, storageKeys, type StorageConfig } from './schema.js';
import { arbitrage } from './strategies/arbitrage.js';

const strategies = [
  truthful('arbitrage', 'Buys below and sells above what stored energy is worth at the prices that it expects'),
];

export const storage: AgentKind<StorageConfig & AgentConfig, StorageFacts> = {
  schema: storageKeys
    .extend({ strategy: strategyKey(strategies) })
    .superRefine(checkLevels)
    .describe('A battery or a pumped store'),
  strategies,
  body: (config, knowledge) => new StorageBody(config, knowledge, arbitrage(config, knowledge)),
};
