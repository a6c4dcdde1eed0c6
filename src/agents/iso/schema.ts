import { z } from 'zod';
import { name } from '../../market/settings/names.js';
import { quantity } from '../../market/settings/quantity.js';
import { agentKeys } from '../kit/schema.js';

const BUILT_IN = ['energy', 'reserve', 'reserve-called', 'demand-response'];

const reserveProduct = z.strictObject({
  name: z
    .string()
    .regex(/^[A-Za-z][\w-]{0,59}$/, 'must be a letter and then up to 59 letters, digits, - or _')
    .refine((given) => !BUILT_IN.includes(given), 'is the name of a built-in product. Choose another')
    .describe('The product in prices.csv and dispatch.csv'),
  requirement: quantity({ min: 0 }).describe('MW'),
  direction: z.enum(['up', 'down']).default('up').describe('Whether it is room to raise output or to lower it'),
  minutes: z
    .number()
    .positive()
    .optional()
    .describe('A plant can hold what it can ramp in this time; by default one interval'),
  nodes: z.array(name).min(1).optional().describe('Where it can be held; by default anywhere'),
  shortagePrice: z.number().min(0).optional().describe('The most paid per MW and hour; by default `reservePriceCap`'),
  sustainHours: z
    .number()
    .min(0.001)
    .max(8760)
    .optional()
    .describe('For how long a store or a load must be able to deliver what it holds; by default one interval'),
  nonSpinning: z.boolean().optional().describe('Whether a fast plant that is off may hold it. Only for `up`'),
  standsInFor: z.string().optional().describe('A lesser product in this list, in place of which it may be bought'),
});

export const isoKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('iso'),
  reserveShare: quantity({ min: 0, max: 1 }).prefault(0).describe('Reserve to buy, as a share of expected demand'),
  reservePriceCap: z.number().optional().describe("The most it pays per MW and hour; by default half the market's cap"),
  reserves: z
    .array(
      reserveProduct.refine(({ nonSpinning, direction }) => !nonSpinning || direction === 'up', {
        path: ['nonSpinning'],
        message: 'is only for upward reserve: a plant that is off cannot lower its output',
      }),
    )
    .refine((all) => new Set(all.map((one) => one.name)).size === all.length, 'names a product twice')
    .default([])
    .describe('Further reserve products'),
  contingencySize: z
    .number()
    .min(0)
    .default(0)
    .describe('A loss of scheduled supply calls reserve if it is above this many MW'),
  reserveCalls: quantity({ min: 0, max: 1 }).prefault(0).describe('A share of reserve that is called in any case'),
  calledEnergy: z
    .enum(['paid', 'prepaid'])
    .default('paid')
    .describe("Whether called energy earns the real-time price, or was covered by the reserve's price"),
});

export type IsoConfig = z.output<typeof isoKeys>;
