import type { z } from 'zod';
import type { Agent } from '../market/messages.js';
import type { Strategy } from '../market/strategy.js';
import { aev } from './aev/index.js';
import { aggregator } from './aggregator/index.js';
import { alce } from './alce/index.js';
import type { Firm } from './firms/firm.js';
import { generator } from './generator/index.js';
import { grid } from './grid/index.js';
import { iso } from './iso/index.js';
import { Knowledge, type Setting } from './kit/knowledge.js';
import type { AgentConfig, AgentKind } from './kit/kind.js';
import { builtIn } from './kit/schema.js';
import { Trader, type SavedAgent } from './kit/trader.js';
import { lse } from './lse/index.js';
import { retailer } from './retailer/index.js';
import { storage } from './storage/index.js';

export const kinds: readonly AgentKind[] = [generator, retailer, lse, aggregator, iso, alce, aev, storage, grid];

export function kindName(kind: AgentKind): string {
  return (kind.schema.shape.kind as z.ZodLiteral<string>).value;
}

export function kindOf(config: AgentConfig): AgentKind {
  return kinds.find((kind) => kindName(kind) === config.kind)!;
}

/** Builds an agent. A strategy from a file or a command is loaded by the caller, and comes as `given`. */
export function createAgent(
  config: AgentConfig,
  setting: Setting,
  given?: Strategy<unknown, unknown>,
  saved?: SavedAgent,
  firm?: Firm,
): Agent {
  const kind = kindOf(config);
  const knowledge = new Knowledge(setting);
  const body = kind.body(config, knowledge);
  const choice = config.strategy as { name: string };
  const own = (): Strategy<unknown, unknown> =>
    given ?? builtIn(kind.strategies, choice).create(choice, config, knowledge);
  return new Trader(knowledge, body, firm ? firm.join({ config, knowledge, body }, own) : own(), saved);
}
