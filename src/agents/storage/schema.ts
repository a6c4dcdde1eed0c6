import { z } from 'zod';
import { quantity } from '../../market/settings/quantity.js';
import { reserveKey } from '../kit/reserve.js';
import { agentKeys } from '../kit/schema.js';

const share = z.number().min(0).max(1);
const efficiency = z.number().positive().max(1).default(1);

export const storageKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('storage'),
  power: z.number().min(0).describe('The most MW that it delivers'),
  chargePower: z.number().min(0).optional().describe('The most MW that it draws; by default `power`'),
  energy: z.number().min(0).describe('MWh held when full'),
  chargeEfficiency: efficiency.describe('MWh stored for each MWh drawn'),
  dischargeEfficiency: efficiency.describe('MWh delivered for each MWh taken from the store'),
  cycleCost: z.number().min(0).default(0).describe('Per MWh delivered'),
  minSoc: share.default(0).describe('The least state of charge, as a share of `energy`'),
  maxSoc: share.default(1).describe('The greatest state of charge'),
  initialSoc: share.optional().describe('The state of charge at the start; by default `minSoc`'),
  reserve: reserveKey.describe('Whether and how it offers reserve. By default it does not'),
  priceForecast: quantity()
    .optional()
    .describe("The prices that it expects in every stage, without its own trades; by default the market's forecast"),
});

export type StorageConfig = z.output<typeof storageKeys>;

export function checkLevels({ minSoc, maxSoc, initialSoc = minSoc }: StorageConfig, context: z.RefinementCtx): void {
  if (initialSoc < minSoc || initialSoc > maxSoc) {
    context.addIssue({ code: 'custom', message: 'needs minSoc ≤ initialSoc ≤ maxSoc' });
  }
}
