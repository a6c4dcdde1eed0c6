import { z } from 'zod';
import { timeZone } from '../../data/source.js';
import { uncertaintyKeys } from './uncertainty.js';

export const schema = z
  .strictObject({
    model: z.literal('demand-response-options'),
    description: z.string().optional().describe('A note for readers'),
    load: z.number().positive().describe('MW, before any demand response'),
    dayAheadPrice: z.number().describe('Per MWh'),
    ...uncertaintyKeys.shape,
    disutility: z
      .strictObject({
        linear: z.number().default(0).describe('Per MWh'),
        quadratic: z.number().min(0).default(0).describe('Per MW squared and hour'),
      })
      .describe('A reduction of y MW costs the aggregator linear × y + quadratic × y² an hour'),
    capacity: z.number().min(0).optional().describe('The most MW of reduction; by default the load'),
    strike: z.number().min(0).optional().describe('Per MWh exercised; by default the best'),
    total: z
      .number()
      .min(0)
      .optional()
      .describe('MW of day-ahead energy plus symmetric options; by default the purchase without response'),
    states: z
      .array(z.number().min(0).max(1))
      .default([0.1, 0.3, 0.5, 0.7, 0.9])
      .describe('The values of s at which to report the spot market'),
    timeZone: timeZone.optional().describe('The zone of times in files that name none; by default UTC'),
  })
  .refine(({ total = 0, load }) => total <= load, { path: ['total'], message: 'must be at most the load' });

export type Input = z.output<typeof schema>;
