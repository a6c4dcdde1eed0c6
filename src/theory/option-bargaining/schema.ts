import { z } from 'zod';
import { timeZone } from '../../data/source.js';
import { deferrableKeys } from './loads/loads.js';
import { alcePower, optionSchema } from './option.js';
import { daily, priceScenarios } from './price-scenarios.js';
import { fleetKeys } from './fleet/vehicles.js';

const power = z.number().min(0).max(1e6);

export const bargainingSchema = z.strictObject({
  model: z.literal('option-bargaining'),
  description: z.string().optional().describe('A note for readers'),
  alcePower,
  option: optionSchema.describe('The terms, apart from the premium'),
  priceScenarios: priceScenarios.describe('Days of 24 prices: listed, drawn, fitted to a file, or taken from one'),
  seed: z.union([z.int(), z.string()]).default(1).describe('Of the prices and vehicles that are drawn'),
  timeZone: timeZone.default('UTC').describe('The zone of the hours, where prices or sessions come from a file'),
  alce: z
    .strictObject({
      fixed: z
        .union([power, daily(power)])
        .default(0)
        .describe('MW that cannot be moved: one value, or 24'),
      ...deferrableKeys,
    })
    .describe('The aggregation of loads, which buys the option'),
  aev: z.strictObject(fleetKeys).describe('The aggregation of vehicles, which sells it'),
});

export type BargainingInput = z.output<typeof bargainingSchema>;
