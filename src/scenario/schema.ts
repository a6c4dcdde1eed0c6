import { z } from 'zod';
import { firmSchema } from '../agents/firms/schema.js';
import type { IsoConfig } from '../agents/iso/schema.js';
import type { AgentConfig } from '../agents/kit/kind.js';
import { kinds } from '../agents/registry.js';
import { hedgeSchema } from '../market/contracts.js';
import { timeZone } from '../data/source.js';
import { name } from '../market/settings/names.js';
import { networkSchema } from '../market/network.js';
import { certain } from '../market/settings/quantity.js';
import { IMBALANCE, marketRules } from '../market/rules.js';
import { FORMAT, LIMITS } from './limits.js';

const kindSchemas = kinds.map((kind): z.ZodObject => kind.schema) as [z.ZodObject, ...z.ZodObject[]];
const agent = z.discriminatedUnion('kind', kindSchemas) as unknown as z.ZodType<AgentConfig>;

export const scenarioSchema = z
  .strictObject({
    $schema: z.string().optional().describe('For editors'),
    format: z.literal(FORMAT).default(FORMAT).describe('The version of this layout'),
    name: name.optional().describe("By default the file's or folder's name"),
    description: z.string().optional(),
    start: z.iso
      .date({ error: 'must be a date such as 2026-01-05', abort: true })
      .refine((date) => date >= '1970' && date < '2300', 'must be in the years 1970 to 2299')
      .describe('The first day'),
    days: z.number().int().min(1).max(LIMITS.days).default(1),
    timeZone: timeZone.default('UTC').describe('Days and clock times are those of this zone'),
    stepMinutes: z.literal([5, 15, 30, 60]).default(60).describe('The length of an interval'),
    seed: z.union([z.number(), z.string()]).default(1).describe('Decides every random draw'),
    currency: name.prefault('USD').describe('A label for money'),
    perfectForecasts: z
      .boolean()
      .default(false)
      .describe('Makes every actual value equal its forecast, and switches outages off'),
    market: marketRules.prefault({}),
    network: networkSchema.optional(),
    agents: z.array(agent).min(1).max(LIMITS.agents),
    firms: z.array(firmSchema).default([]).describe('Owners whose agents follow one strategy'),
    contracts: z.array(hedgeSchema).default([]).describe('Financial contracts'),
    observed: certain().optional().describe('Historical day-ahead prices to compare with, which no agent sees'),
  })
  .refine(({ market, stepMinutes }) => (market.dayAheadMinutes ?? stepMinutes) >= stepMinutes, {
    path: ['market', 'dayAheadMinutes'],
    message: 'must be at least stepMinutes. Shorten the step, or lengthen the products',
  })
  .refine(
    ({ market, agents }) =>
      market.imbalance !== 'dual' ||
      !agents.some((one) => (one as Partial<IsoConfig>).reserves?.some(({ name }) => name === IMBALANCE)),
    { path: ['market', 'imbalance'], message: `needs the name "${IMBALANCE}", which a reserve has. Rename that` },
  );

export type Settings = z.output<typeof scenarioSchema>;
