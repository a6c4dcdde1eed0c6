import { z } from 'zod';
import { samples } from '../../market/settings/samples.js';
import { amount, normalAmount, uniformAmount } from '../amounts.js';

const point = z.union([
  z.tuple([amount, amount]),
  z
    .strictObject({ price: amount.describe('Per MWh'), quantity: amount.describe('MW') })
    .transform(({ price, quantity }): [number, number] => [price, quantity]),
]);

export const residualDemandSchema = z
  .strictObject({
    constant: amount.optional().describe('MW at a price of 0'),
    linear: amount.optional().describe('Multiplies the price'),
    log: amount.optional().describe('Multiplies ln(1 + price)'),
    points: z
      .array(point)
      .min(2)
      .optional()
      .describe('Price and MW, joined by straight lines that go on beyond the ends'),
  })
  .refine(
    ({ constant, linear, log, points }) => !points || (constant ?? linear ?? log) === undefined,
    'has both `points` and a formula. Give one of them',
  )
  .describe("Demand less all rivals' offers, before the shock: a formula or a table of points");

export const shockSchema = z
  .union([uniformAmount, normalAmount, z.strictObject({ empirical: samples.describe('Equally likely values') })])
  .describe('The random MW that are added to residual demand');

export const stepsSchema = z
  .int()
  .min(1)
  .max(50)
  .optional()
  .describe('The most steps that an offer may have; by default it is a free curve');

const segment = z.strictObject({
  upTo: amount.positive().optional().describe('The total output at which it ends; the last may leave it out'),
  linear: amount.default(0).describe('Marginal cost is linear + 2 × quadratic × total output'),
  quadratic: amount.min(0, 'is negative, but marginal cost must not fall').default(0).describe('See `linear`'),
});

const contract = z.strictObject({
  type: z.enum(['cfd', 'call', 'put']).describe('What it pays on the spot price'),
  quantity: amount.min(0).describe('MW'),
  strike: amount.describe('Per MWh'),
  premium: amount.default(0).describe('Paid by the buyer, per MWh'),
  side: z.enum(['sold', 'bought']).optional().describe('By default a put is bought, and a call or CfD sold'),
});

export const schema = z
  .strictObject({
    model: z.literal('supply-function'),
    description: z.string().optional().describe('Free text'),
    priceFloor: amount.default(0).describe('The lowest price'),
    priceCap: amount.describe('The highest price'),
    capacity: amount.positive().describe('MW'),
    residualDemand: residualDemandSchema,
    shock: shockSchema,
    cost: z.array(segment).min(1).describe('Segments of the cost curve, from 0 MW'),
    contracts: z.array(contract).default([]).describe("The generator's book"),
    steps: stepsSchema,
    prices: z.array(amount).default([]).describe('Where to report the offer, as `quantities`'),
  })
  .refine((input) => input.priceFloor < input.priceCap, { path: ['priceCap'], message: 'must be above priceFloor' })
  .describe("A generator's best offer curve against uncertain residual demand");

export type SupplyFunctionInput = z.output<typeof schema>;
export type ResidualDemandInput = z.output<typeof residualDemandSchema>;
export type ShockInput = z.output<typeof shockSchema>;
