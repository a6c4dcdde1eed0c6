import { z } from 'zod';
import { quantity } from '../../../../market/settings/quantity.js';
import { uncertaintyKeys } from '../../../../theory/demand-response-options/uncertainty.js';

export const schema = z
  .strictObject({
    name: z.literal('stochastic'),
    design: z
      .enum(['no-response', 'spot', 'options', 'symmetric-options'])
      .optional()
      .describe('How it buys demand response; by default as options if an aggregator sells them, and else spot'),
    strike: z.number().min(0).optional().describe('Of its options; by default one found in the talks'),
    total: quantity({ min: 0 })
      .optional()
      .describe('MW of day-ahead energy plus symmetric options; by default the purchase without response'),
    dayAheadPrice: quantity()
      .optional()
      .describe('The price that it expects when it agrees options; by default the one forecast from published prices'),
    beliefs: uncertaintyKeys
      .optional()
      .describe('Wind and the real-time price, as `solve` takes them; by default learnt during the run'),
  })
  .describe('Plans its day-ahead purchase and its demand response together, against uncertain wind and prices');

export type Settings = z.output<typeof schema>;
