import type { AgentConfig, AgentKind } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';
import { StorageBody, type StorageFacts } from './body.js';
import { checkLevels, storageKeys, type StorageConfig } from './schema.js';
import { Arbitrage } from './strategies/arbitrage.js';

const strategies = [
  truthful(
    'arbitrage',
    'Schedules the day at the prices that it expects, and then trades on what stored energy is worth in real time',
  ),
];

export const storage: AgentKind<StorageConfig & AgentConfig, StorageFacts> = {
  schema: storageKeys
    .extend({ strategy: strategyKey(strategies) })
    .superRefine(checkLevels)
    .describe('A battery or a pumped store'),
  strategies,
  body: (config, knowledge) => new StorageBody(config, knowledge, new Arbitrage(config, knowledge)),
};
