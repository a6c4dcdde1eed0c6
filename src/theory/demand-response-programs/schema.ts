import { z } from 'zod';
import { timeZone } from '../../data/source.js';
import { name } from '../../market/settings/names.js';
import { samples } from '../../market/settings/samples.js';
import { discomfortValue, LARGEST, MAX_CUSTOMERS, noise, population, relativeSd } from './synthetic.js';

const MAX_POINTS = 50;

export const cost = z.number().min(0).max(LARGEST);
export const commitment = z.number().min(0).max(1);

const deviation = z.union([
  samples,
  z.strictObject({ forecast: samples.describe('What was expected'), actual: samples.describe('What happened') }),
]);

export type Deviation = z.output<typeof deviation>;

const customer = z.strictObject({
  id: name.optional().describe('Names it in the tables'),
  deviation: deviation.describe('Its load less its forecast in each slot, or those two'),
  discomfort: z.union([discomfortValue, samples]).describe('A response of x costs it this times x², in each slot'),
});

export const programsSchema = z.strictObject({
  model: z.literal('demand-response-programs'),
  capacityCost: cost.describe('Per unit of capacity and slot'),
  mismatchCost: cost.describe('A remaining mismatch of x costs this times x² in a slot'),
  commitment: commitment.default(0.8).describe('The share of slots in which a customer must respond under LIN+'),
  renewableDeviation: z
    .union([deviation, noise])
    .optional()
    .describe("The LSE's renewable output less its forecast in each slot, those two, or how to draw it; by default 0"),
  customers: z
    .union([z.array(customer).min(1).max(MAX_CUSTOMERS), population])
    .describe('A list, or how to draw a synthetic population'),
  slots: z.int().min(1).optional().describe('The number of slots. Needed only where every series is drawn'),
  planningSlots: z
    .int()
    .min(1)
    .optional()
    .describe('Plan on this many slots, and score on the rest. By default all slots serve for both'),
  capacityCosts: z.array(cost).min(1).max(MAX_POINTS).optional().describe('Compare the programmes at these costs too'),
  commitments: z.array(commitment).min(1).max(MAX_POINTS).optional().describe('Score LIN+ at these commitments too'),
  relativeSds: z
    .array(relativeSd)
    .min(1)
    .max(MAX_POINTS)
    .optional()
    .describe("Repeat the study at these spreads of a synthetic population's discomfort too"),
  seed: z.union([z.number(), z.string()]).default(1).describe('For drawn series, and for ties under LIN+'),
  timeZone: timeZone.optional().describe('The zone of times in files that name none; by default UTC'),
});

export type ProgramsInput = z.output<typeof programsSchema>;
