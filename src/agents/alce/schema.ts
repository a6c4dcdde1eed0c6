import { z } from 'zod';
import { quantity } from '../../market/settings/quantity.js';
import { deferrableKeys } from '../../theory/option-bargaining/loads/loads.js';
import { agentKeys } from '../kit/schema.js';

export const alceKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('alce'),
  fixed: quantity({ min: 0 }).prefault(0).describe('MW of load that cannot be moved'),
  ...deferrableKeys,
});

export type AlceConfig = z.output<typeof alceKeys>;
