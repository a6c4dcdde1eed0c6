import { z } from 'zod';
import { quantity } from '../../market/settings/quantity.js';
import { deferrableKeys } from '../../theory/option-bargaining/loads/loads.js';
import { reserveKey } from '../kit/reserve.js';
import { agentKeys } from '../kit/schema.js';

export const alceKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('alce'),
  fixed: quantity({ min: 0 }).prefault(0).describe('MW of load that cannot be moved'),
  ...deferrableKeys,
  reserve: reserveKey.describe(
    'Whether and how it offers the load that can wait as upward reserve. By default it does not',
  ),
});

export type AlceConfig = z.output<typeof alceKeys>;
