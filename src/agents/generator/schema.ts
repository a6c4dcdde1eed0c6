import { z } from 'zod';
import { certain, inputPrice, outages, quantity } from '../../market/settings/quantity.js';
import { supportSchema } from '../../market/support.js';
import { reserveKey } from '../kit/reserve.js';
import { agentKeys } from '../kit/schema.js';

const block = z.strictObject({
  upTo: z.number().optional().describe('The output in MW at which it ends; the last block runs to capacity'),
  price: z.number().default(0).describe('Per MWh, on top of marginalCost'),
  heatRate: z.number().min(0).optional().describe('Units of fuel per MWh; by default 1 / efficiency'),
});

const hours = z.number().min(0).max(8760).default(0);

const colderStart = z.strictObject({
  hoursOff: z.number().positive().max(8760).describe('It applies after at least this many hours off'),
  cost: z.number().min(0).describe('Of the whole start, in place of `startCost`'),
});

export const generatorKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('generator'),
  capacity: quantity({ min: 0 }).describe('MW'),
  availability: quantity({ min: 0, max: 1 }).prefault(1).describe('The share of capacity that can run'),
  outages: outages.optional().describe('Forced outages of the whole plant'),
  marginalCost: quantity().prefault(0).describe('Per MWh, besides fuel and carbon'),
  quadraticCost: z.number().min(0).default(0).describe('Adds this times output squared to the hourly cost'),
  blocks: z.array(block).min(1).optional().describe('Steps of rising cost, from 0 MW'),
  fuelPrice: inputPrice()
    .prefault(0)
    .describe('Per unit of fuel: per MWh of heat with `efficiency`, or in the unit of `heatRate`'),
  efficiency: z.number().positive().max(1).default(1).describe('MWh of power per MWh of fuel'),
  carbonPrice: inputPrice().prefault(0).describe('Per tonne'),
  emissionFactor: z.number().min(0).default(0).describe('Tonnes per unit of fuel'),
  rampUp: z.number().positive().optional().describe('MW per hour'),
  rampDown: z.number().positive().optional().describe('MW per hour'),
  initialOutput: z
    .number()
    .min(0)
    .optional()
    .describe('MW just before the run; without it the first interval has no ramp limit'),
  minOutput: z
    .number()
    .default(0)
    .describe('MW. With less available it offers nothing. Only commitment or `mustRun` holds it above this'),
  mustRun: z
    .boolean()
    .default(false)
    .describe('It is on whenever it is available. Its `minOutput` may then be negative, for a plant that can draw'),
  mustTake: certain({ min: 0 })
    .optional()
    .describe('With `mustRun`: the MW that it produces at least, as far as they are available. It may vary'),
  minUpHours: hours.describe('Under commitment, the least time that it runs once started'),
  minDownHours: hours.describe('Under commitment, the least time that it rests once stopped'),
  initialHours: z
    .number()
    .min(0)
    .optional()
    .describe('For how long it has been on, or off, at `initialOutput`; by default long enough to switch'),
  fastStart: z
    .boolean()
    .optional()
    .describe('Whether real time may start it. By default it may, if neither minimum time is over an hour'),
  startCost: z.number().min(0).default(0).describe('For each start; with `colderStarts`, for a hot one'),
  colderStarts: z.array(colderStart).min(1).optional().describe('Dearer starts after longer times off'),
  startLimit: z
    .number()
    .min(0)
    .optional()
    .describe(
      "Under commitment, the most MW in the first interval of a run; by default `minOutput` or an interval's ramp",
    ),
  stopLimit: z.number().min(0).optional().describe('The same for the last interval of a run'),
  noLoadCost: z.number().default(0).describe('For each hour of running'),
  reserve: reserveKey.describe(
    'Whether and how it offers reserve. By default it does, unless its capacity or availability varies',
  ),
  support: supportSchema.optional().describe('A support scheme, which consumers pay for'),
});

export type GeneratorConfig = z.output<typeof generatorKeys>;

function checkOutputs(config: GeneratorConfig, context: z.RefinementCtx): void {
  const { minOutput, mustRun, rampUp, rampDown, initialHours, initialOutput, blocks } = config;
  const refuse = (path: (string | number)[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  if (minOutput < 0 && (!mustRun || rampUp || rampDown))
    refuse(['minOutput'], `is ${minOutput}, but can be negative only with \`mustRun\` and without ramps`);
  if (minOutput < 0 && config.support)
    refuse(['support'], 'is not for a plant that can draw power. Raise `minOutput` to 0');
  if (initialHours !== undefined && initialOutput === undefined)
    refuse(['initialHours'], 'needs `initialOutput`, which says whether the plant has been on or off');
  const [first, lowest] = [blocks?.[0]?.upTo ?? Infinity, Math.min(0, minOutput)];
  if (first <= lowest) refuse(['blocks', 0, 'upTo'], `is ${first}, but must be above ${lowest}`);
}

function checkStarts(config: GeneratorConfig, context: z.RefinementCtx): void {
  const { minOutput, mustRun, mustTake, rampUp, rampDown, startCost, colderStarts = [] } = config;
  const refuse = (path: (string | number)[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  for (const key of ['startLimit', 'stopLimit'] as const) {
    const limit = config[key];
    if (limit !== undefined && mustRun) refuse([key], 'is not for a plant with `mustRun`, which is never switched');
    else if (limit !== undefined && limit < minOutput)
      refuse([key], `is ${limit}, but must be at least \`minOutput\`, ${minOutput}`);
  }
  colderStarts.forEach(({ hoursOff, cost }, i) => {
    const last = colderStarts[i - 1] ?? { hoursOff: 0, cost: startCost };
    if (hoursOff <= last.hoursOff)
      refuse(['colderStarts', i, 'hoursOff'], `is ${hoursOff}, but must be above the ${last.hoursOff} before it`);
    if (cost < last.cost)
      refuse(['colderStarts', i, 'cost'], `is ${cost}, but must be at least the ${last.cost} of a warmer start`);
  });
  if (mustTake && (!mustRun || rampUp || rampDown || minOutput < 0))
    refuse(['mustTake'], 'needs `mustRun`, and is not for a plant with ramps or a negative `minOutput`');
}

/** Blocks must make a convex cost, or no offer curve could state it. */
export function checkBlocks(config: GeneratorConfig, context: z.RefinementCtx): void {
  checkOutputs(config, context);
  checkStarts(config, context);
  const { blocks = [], efficiency, fuelPrice, carbonPrice, emissionFactor } = config;
  const fuel =
    typeof fuelPrice === 'number' && typeof carbonPrice === 'number'
      ? fuelPrice + carbonPrice * emissionFactor
      : undefined;
  blocks.slice(1).forEach((next, i) => {
    const refuse = (message: string): void => context.addIssue({ code: 'custom', path: ['blocks', i + 1], message });
    const last = blocks[i];
    const heat = (next.heatRate ?? 1 / efficiency) - (last.heatRate ?? 1 / efficiency);
    const price = next.price - last.price;
    if (last.upTo === undefined) refuse('follows a block without `upTo`. Only the last may leave it out');
    else if ((next.upTo ?? Infinity) <= last.upTo) refuse('must end at a higher output than the block before it');
    else if (fuel === undefined ? heat < 0 || price < 0 : price + heat * fuel < 0) {
      refuse('is cheaper than the block before it. Marginal cost must not fall as output rises');
    }
  });
}
