import { z } from 'zod';
import { quantity } from '../../market/settings/quantity.js';
import { reserveKey } from '../kit/reserve.js';
import { agentKeys } from '../kit/schema.js';

export const retailerKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('retailer'),
  demand: quantity({ min: 0 }).describe('MW; with a slope, the demand at a price of 0'),
  slope: z.number().min(0).default(0).describe('MW less for each unit of price'),
  forwardDemand: quantity({ min: 0 })
    .prefault(0)
    .describe('Further MW at a day-ahead price of 0, which customers fix a day ahead: two-stage settlement'),
  forwardSlope: z.number().min(0).default(0).describe('MW less of `forwardDemand` for each unit of day-ahead price'),
  tariff: quantity().prefault(0).describe('What its customers pay per MWh delivered'),
  reserve: reserveKey.describe(
    'Whether and how it offers the demand that follows `slope` as upward reserve. By default it does not',
  ),
});

export type RetailerConfig = z.output<typeof retailerKeys>;
