import { z } from 'zod';
import { timeZone } from '../../data/source.js';
import { name } from '../../market/settings/names.js';
import { samples } from '../../market/settings/samples.js';
import { amount, normalAmount, standardDeviation, uniformAmount } from '../amounts.js';

const TOO_SMALL = 'must be above 0';
const positive = amount.min(1e-12, TOO_SMALL);

export const riskAversion = amount.min(1e-15, `${TOO_SMALL}. For a nearly risk-neutral agent, use a small number`);

const distribution = z.union([
  uniformAmount,
  normalAmount,
  z.strictObject({
    lognormal: z
      .strictObject({ mean: positive.describe('MW'), sd: standardDeviation })
      .describe('By the mean and standard deviation of demand itself'),
  }),
]);

const generator = z.strictObject({
  id: name.optional().describe('Names it in the tables'),
  size: positive.describe('Its marginal cost is fuelCost × output / size. Output may exceed it'),
  riskAversion: riskAversion.optional().describe("In place of the generators' common one"),
});

const retailer = z.strictObject({
  id: name.optional().describe('Names it in the tables'),
  tariff: amount.describe('What its customers pay per MWh'),
  demand: z
    .union([amount, samples, distribution])
    .describe('MW at a spot price of 0: a value in each of the equally likely states, a distribution, or a number'),
  slope: amount
    .min(0, 'is negative, but demand must not rise with price')
    .default(0)
    .describe('MW less per unit of spot price'),
  forwardDemand: amount.min(0).default(0).describe('Further MW, settled a stage earlier, at a forward price of 0'),
  forwardSlope: amount
    .min(0, 'is negative, but demand must not rise with price')
    .default(0)
    .describe('MW less per unit of forward price'),
  riskAversion: riskAversion.optional().describe("In place of the retailers' common one"),
});

export const schema = z
  .strictObject({
    model: z.literal('forward-equilibrium'),
    description: z.string().optional().describe('Free text'),
    fuelCost: positive.describe("A generator's marginal cost at an output equal to its size"),
    generators: z.array(generator).min(1).describe('They sell forward energy and reserve'),
    retailers: z.array(retailer).min(1).describe('They buy forward energy'),
    riskAversion: z
      .strictObject({
        generators: riskAversion.describe('For each generator'),
        retailers: riskAversion.describe('For each retailer'),
      })
      .describe('An agent maximises mean profit less half of this times its variance'),
    correlation: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe('Between the normal scores of any two demands that are given as distributions; by default 0'),
    reserveShare: z
      .number()
      .min(0)
      .max(1)
      .default(0)
      .describe('Reserve that the ISO buys, as a share of expected demand'),
    reserveCalls: z
      .union([z.number(), samples, uniformAmount])
      .default(0)
      .describe('The share of reserve that is called: equally likely values, a uniform range, or a number'),
    timeZone: timeZone.optional().describe('For times in data files; by default UTC'),
  })
  .describe('Forward energy and reserve prices among risk-averse generators and retailers');

export type ForwardInput = z.output<typeof schema>;
export type Distribution = z.output<typeof distribution>;
