import { z } from 'zod';
import { quantity } from '../../market/settings/quantity.js';
import { agentKeys } from '../kit/schema.js';
import { customersKey } from './customers.js';

export const aggregatorKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('aggregator'),
  capacity: quantity({ min: 0 })
    .optional()
    .describe(
      'The most MW of load reduction that it sells in the auction and under options. With `customers`, by default 0',
    ),
  disutility: z
    .strictObject({
      linear: z.number().default(0).describe('Per MWh'),
      quadratic: z.number().min(0).default(0).describe('Per MW squared and hour'),
    })
    .prefault({})
    .describe('A reduction of y MW costs linear × y + quadratic × y² an hour'),
  customers: customersKey
    .optional()
    .describe("Those it enrols in their LSE's programme: a list, or a synthetic population"),
});

export type AggregatorConfig = z.output<typeof aggregatorKeys>;
