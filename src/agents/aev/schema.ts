import { z } from 'zod';
import { fleetKeys } from '../../theory/option-bargaining/fleet/vehicles.js';
import { agentKeys } from '../kit/schema.js';

export const aevKeys = z.strictObject({ ...agentKeys, kind: z.literal('aev'), ...fleetKeys });

export type AevConfig = z.output<typeof aevKeys>;
