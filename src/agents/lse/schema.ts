import { z } from 'zod';
import { quantity } from '../../market/settings/quantity.js';
import { agentKeys } from '../kit/schema.js';
import { cost } from '../../theory/demand-response-programs/schema.js';

const balancingKey = z
  .strictObject({
    capacityCost: cost.describe(
      'Per MW of capacity and hour. Without a programme it holds enough for the worst mismatch so far',
    ),
    mismatchCost: cost.describe('A mismatch of x MW that no programme takes up costs this times x² an hour'),
  })
  .describe('What its forecast errors cost it beyond the energy that it trades');

export const lseKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('lse'),
  load: quantity({ min: 0 }).describe('MW, before any demand response'),
  wind: quantity({ min: 0 }).prefault(0).describe('MW from its own turbines, which cost nothing and can be spilled'),
  sellsSurplus: z
    .boolean()
    .default(true)
    .describe('Whether it may sell energy, its own wind or what it bought earlier. If not, a surplus is spilled'),
  tariff: quantity().prefault(0).describe('What its customers pay per MWh delivered'),
  balancing: balancingKey.optional(),
});

export type LseConfig = z.output<typeof lseKeys>;
