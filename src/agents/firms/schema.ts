import { z } from 'zod';
import { name } from '../../market/settings/names.js';
import type { GeneratorConfig } from '../generator/schema.js';
import { bestResponse } from '../generator/strategies/best-response.js';
import { markup } from '../generator/strategies/markup.js';
import { supplyFunction } from '../generator/strategies/supply-function.js';
import type { AgentConfig, StrategyDefinition } from '../kit/kind.js';
import { strategyKey, strategyName } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';
import { sellerLearners } from '../learning/learners.js';
import { quantity } from './strategies/quantity.js';
import { slope } from './strategies/slope.js';
import type { FirmFacts } from './view.js';

/** To those that a generator has too, a firm's generators are one plant. */
export const firmStrategies: readonly StrategyDefinition<GeneratorConfig, FirmFacts>[] = [
  truthful('cost', 'Offers all its generators at marginal cost'),
  markup,
  bestResponse,
  supplyFunction,
  ...sellerLearners,
  quantity,
  slope,
];

/** These learn from the curves that are published for one region of a network, so a firm plays them in each apart. */
export const REGIONAL = [bestResponse, supplyFunction].map(({ schema }) => strategyName(schema));

export const firmSchema = z
  .strictObject({
    id: name.describe("Its agents' `owner`"),
    strategy: strategyKey(firmStrategies),
  })
  .describe('One strategy for all the agents of an owner');

export type FirmConfig = z.output<typeof firmSchema>;

/** An agent without an owner is a firm of its own. */
export function firmOf({ id, owner }: Pick<AgentConfig, 'id' | 'owner'>): string {
  return owner ?? id;
}
