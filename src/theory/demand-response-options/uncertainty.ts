import { z } from 'zod';
import { InputError } from '../../errors.js';
import { betaShape, laplaceScale } from '../../market/settings/quantity.js';
import { samples } from '../../market/settings/samples.js';
import { betaCells } from '../../math/beta.js';
import { Laplace } from '../../math/laplace.js';
import { empiricalStates } from './empirical.js';
import { fitParameters, observe, type Line, type Parameters } from './fit.js';
import type { Expectation, State } from './prospect.js';

const line = { intercept: z.number().min(0).describe('At s = 0'), slope: z.number().default(0).describe('Times s') };

function staysPositive({ intercept, slope }: Line): boolean {
  return intercept + slope >= 0;
}

const NEGATIVE = { path: ['slope'], message: 'makes the value negative at s = 1. It must be at least −intercept' };

/** The keys that say what wind and the real-time price may turn out to be. */
export const uncertaintyKeys = z.strictObject({
  informationState: z
    .strictObject({ beta: betaShape })
    .optional()
    .describe('The distribution of s, which is learnt at the intermediate stage'),
  wind: z
    .strictObject({ ...line, laplaceScale })
    .refine(staysPositive, NEGATIVE)
    .optional()
    .describe('The MW of wind that s leads one to expect, and the error of that'),
  realTimePrice: z
    .strictObject(line)
    .refine(staysPositive, NEGATIVE)
    .optional()
    .describe('The real-time price that s leads one to expect'),
  history: z
    .strictObject({
      forecast: samples.describe('MW of wind, as expected when demand response is called'),
      actual: samples.describe('MW of wind, as it came'),
      realTimePrice: samples.optional().describe('In place of the `realTimePrice` line'),
      fit: z
        .enum(['empirical', 'parametric'])
        .default('empirical')
        .describe('Takes what followed each group of like forecasts, or fits the Beta and Laplace distributions'),
    })
    .optional()
    .describe('Past series to fit, in place of `informationState` and `wind`'),
});

export type UncertaintySettings = z.output<typeof uncertaintyKeys>;

export interface Uncertainty {
  readonly continuous: boolean;
  /** What a parametric fit found. */
  readonly fitted?: Parameters;
  /** The wind forecast that comes with each information state. */
  readonly forecast: Line;
  at(s: number): Expectation;
  /** A continuum is cut into `cells`, with an edge where the price passes `strike` and exercise stops at once. */
  states(cells: number, strike?: number): readonly State[];
}

/** Wind that is certain is spread over this share of its scale, so that every condition of optimality has a root. */
const BLUR = 1e-7;

function valueAt({ intercept, slope }: Line, s: number): number {
  return intercept + slope * s;
}

/** Wind within `reach` MW of `level`, with a Laplace error of `scale` MW, beside a load of about `size` MW. */
export function windAround(level: number, scale: number, reach: number, size: number): Laplace {
  const least = BLUR * Math.max(size, BLUR);
  return new Laplace(level, Math.max(scale, least), scale > 0 ? Math.max(reach, least) : least);
}

function parametric({ informationState, wind, realTimePrice }: Parameters, size: number): Uncertainty {
  function at(s: number): Expectation {
    const level = valueAt(wind, s);
    return { price: valueAt(realTimePrice, s), wind: windAround(level, wind.laplaceScale * level, level, size) };
  }
  const states = (cells: number, strike = NaN): State[] =>
    betaCells(informationState.beta, cells, (strike - realTimePrice.intercept) / realTimePrice.slope).map(
      ({ weight, value }) => ({ weight, ...at(value) }),
    );
  return { continuous: true, forecast: wind, at, states };
}

/** `size` is about the MW of load. */
export function uncertaintyOf(settings: UncertaintySettings, size: number): Uncertainty {
  const { informationState, wind, realTimePrice, history } = settings;
  if (Boolean(realTimePrice) === Boolean(history?.realTimePrice)) {
    throw new InputError('realTimePrice is needed once: as a line, or as a series under history');
  }
  if (!history) {
    if (informationState && wind) return parametric({ informationState, wind, realTimePrice: realTimePrice! }, size);
    throw new InputError(`${wind ? 'informationState' : 'wind'} is missing. Give it, or a history to fit it from`);
  }
  if (informationState || wind) {
    throw new InputError(`${wind ? 'wind' : 'informationState'} is fitted from history. Give one or the other`);
  }
  const observed = observe(history, realTimePrice);
  const { forecast } = observed;
  if (history.fit === 'empirical') return { continuous: false, forecast, ...empiricalStates(observed, BLUR * size) };
  const fitted = fitParameters(observed);
  return { ...parametric(fitted, size), forecast, fitted };
}
