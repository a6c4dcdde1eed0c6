import { z } from 'zod';
import { quantity } from '../../market/quantity.js';
import { agentKeys } from '../kit/schema.js';

export const aggregatorKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('aggregator'),
  capacity: quantity({ min: 0 }).describe('The most MW by which its customers can reduce their load'),
  disutility: z
    .strictObject({
      linear: z.number().default(0).describe('Per MWh'),
      quadratic: z.number().min(0).default(0).describe('Per MW squared and hour'),
    })
    .prefault({})
    .describe('A reduction of y MW costs linear × y + quadratic × y² an hour'),
});

export type AggregatorConfig = z.output<typeof aggregatorKeys>;
