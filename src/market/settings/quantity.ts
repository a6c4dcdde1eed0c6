import { z } from 'zod';
import { adjustment, fileSource, type FileSource } from '../../data/source.js';

const plain = z.union([z.number(), z.array(z.number()).min(1), fileSource]).meta({
  id: 'values',
  description: "A number; a repeating list, a value per interval from the run's start; or a file",
});

const stream = z.string().optional().describe('Series that name the same stream share their random draws');

export const INTERMEDIATE_SHARE = 0.7;

const errorModel = z.strictObject({
  sd: z.number().min(0).describe('Standard deviation of the day-ahead error'),
  relative: z.boolean().default(false).describe('Whether `sd` is a share of the value, not in its unit'),
  correlationHours: z.number().min(0).default(6).describe('Errors this far apart have a correlation of 1/e'),
  intermediateShare: z
    .number()
    .min(0)
    .max(1)
    .default(INTERMEDIATE_SHARE)
    .describe('Share of the variance known by the intermediate stage'),
  revealed: z
    .enum(['day-ahead', 'real-time'])
    .optional()
    .describe('The stage that learns all of it. By default `real-time`, but `day-ahead` for fuel and carbon prices'),
  stream,
});

const staged = z
  .strictObject({
    forecast: plain.optional().describe('What is expected a day ahead'),
    intermediate: plain.optional().describe('What is expected just before the interval; by default the forecast'),
    actual: plain.optional().describe('What happens'),
    error: errorModel.optional().describe('Draws the other stages from `forecast` or from `actual`'),
    ...adjustment.shape,
  })
  .refine(
    ({ forecast, intermediate, actual, error }) =>
      error
        ? (forecast === undefined) !== (actual === undefined) && intermediate === undefined
        : forecast !== undefined && actual !== undefined,
    { abort: true, message: 'needs both `forecast` and `actual`, or just one of them and an `error` model' },
  )
  .refine(({ actual, error }) => actual === undefined || error?.revealed !== 'day-ahead', {
    abort: true,
    message: 'has no error left to draw if its `actual` is revealed a day ahead. Give just the values, or a `forecast`',
  });

const shape = z.number().min(0.01).max(10_000);

export const betaShape = z.tuple([shape, shape]).describe('The two shapes of a Beta distribution from 0 to 1');

export const laplaceScale = z
  .number()
  .min(0)
  .max(100)
  .default(0)
  .describe('In real time the value is multiplied by 1 + σ, with σ Laplace of this scale, cut to [−1, 1]');

const betaStates = z.strictObject({
  beta: betaShape,
  intercept: z.number().default(0).describe('The value where the draw is 0'),
  slope: z.number().default(1).describe('What a draw of 1 adds to it'),
});

const drawn = z.strictObject({
  states: z
    .union([z.array(z.number()).min(1), betaStates])
    .describe('Drawn anew each interval: equally likely values, or intercept + slope × a Beta draw'),
  forecast: plain.optional().describe('What is expected until the draw is revealed; by default the mean of the states'),
  laplaceScale,
  revealed: z
    .enum(['day-ahead', 'intermediate', 'real-time'])
    .optional()
    .describe(
      'The stage that learns the draw. By default `real-time`, but `day-ahead` for fuel and carbon prices without a `forecast`',
    ),
  stream,
  ...adjustment.shape,
});

export interface OutageModel {
  /** The long-run share of time out. */
  readonly rate: number;
  readonly meanHours: number;
}

export type Plain = number | readonly number[] | FileSource;
export type ErrorModel = z.output<typeof errorModel>;
export type Staged = z.output<typeof staged>;
export type Drawn = z.output<typeof drawn>;
export type SeriesSpec = Plain | Staged | Drawn | { readonly outages: OutageModel };

export interface Bounds {
  readonly min?: number;
  readonly max?: number;
  /** Must lie between the market's price floor and cap. */
  readonly price?: boolean;
}

/** An agent's handle on a value that varies. The loader moves the definition to the world, and fills in the rest. */
export class Series {
  /** Its path in the agent's settings. */
  key = '';
  /** Its place among the agent's series. */
  slot = -1;

  constructor(public definition?: { readonly spec: SeriesSpec; readonly bounds: Bounds }) {}
}

export type Quantity = number | Series;

const anySeries = z
  .union([plain, staged, drawn])
  .meta({ id: 'quantity', description: 'A value that may vary in time' });

/** Far above any real system, and low enough that sums of money stay finite. */
export const LARGEST = 1e15;

/** What is wrong with a value, if anything. */
export function outOfBounds(value: number, { min, max, price }: Bounds): string | undefined {
  if (min !== undefined && value < min)
    return `is ${value}, but must be at least ${min}${price ? ', which is market.priceFloor' : ''}`;
  if (max !== undefined && value > max)
    return `is ${value}, but must be at most ${max}${price ? ', which is market.priceCap' : ''}`;
  return Math.abs(value) > LARGEST
    ? `is ${value.toExponential()}, but can be at most 1e15 in size. Check its unit`
    : undefined;
}

function checked(value: number, bounds: Bounds, context: z.RefinementCtx): number {
  const message = outOfBounds(value, bounds);
  if (message) context.addIssue({ code: 'custom', message });
  return value;
}

/** The schema of a value that may vary in time. Read it with `knowledge.value`. */
export function quantity(bounds: Bounds = {}): z.ZodType<Quantity> {
  return anySeries.transform((spec, context): Quantity =>
    typeof spec !== 'number' || bounds.price ? new Series({ spec, bounds }) : checked(spec, bounds, context),
  );
}

/** A series that says for itself what is known a day ahead is left as it is. */
function knownDayAhead(spec: Plain | Staged | Drawn): SeriesSpec {
  if (typeof spec === 'number' || Array.isArray(spec)) return spec;
  if ('states' in spec) return spec.forecast === undefined ? { ...spec, revealed: spec.revealed ?? 'day-ahead' } : spec;
  if (!('error' in spec) || !spec.error || spec.actual !== undefined) return spec;
  return { ...spec, error: { ...spec.error, revealed: spec.error.revealed ?? 'day-ahead' } };
}

/** The price of something that a plant buys before it offers, so that by default its draws are known a day ahead. */
export function inputPrice(): z.ZodType<Quantity> {
  return anySeries.transform((spec, context): Quantity =>
    typeof spec === 'number' ? checked(spec, {}, context) : new Series({ spec: knownDayAhead(spec), bounds: {} }),
  );
}

/** A value that may vary but is never uncertain, such as a contract's terms or a historical price. */
export function certain(bounds: Bounds = {}): z.ZodType<Series> {
  return plain.transform((spec) => new Series({ spec, bounds }));
}

/** Becomes a series that is 1 during a forced outage and 0 otherwise. */
export const outages = z
  .strictObject({
    rate: z.number().min(0).lt(1).describe('Long-run share of time on forced outage'),
    meanHours: z.number().positive().default(24).describe('Mean time to repair'),
  })
  .transform((model) => new Series({ spec: { outages: model }, bounds: {} }));
