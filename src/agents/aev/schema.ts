import { z } from 'zod';
import { fleetKeys } from '../../theory/option-bargaining/fleet/vehicles.js';
import { reserveKey } from '../kit/reserve.js';
import { agentKeys } from '../kit/schema.js';

export const aevKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('aev'),
  ...fleetKeys,
  reserve: reserveKey.describe(
    'Whether and how it offers the charging that can wait as upward reserve. By default it does not',
  ),
});

export type AevConfig = z.output<typeof aevKeys>;
