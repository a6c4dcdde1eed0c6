import { InputError } from '../../errors.js';
import type { Samples } from '../../market/settings/samples.js';
import type { BetaShape } from '../../math/beta.js';
import { Laplace } from '../../math/laplace.js';
import { crossing } from '../../math/roots.js';
import { clamp, covariance, extent, mean, variance } from '../../math/statistics.js';

/** A value against the information state s. */
export interface Line {
  readonly intercept: number;
  readonly slope: number;
}

/** In the form in which they are given. */
export interface Parameters {
  readonly informationState: { readonly beta: BetaShape };
  readonly wind: Line & { readonly laplaceScale: number };
  readonly realTimePrice: Line;
}

/** One entry for each moment of the past. */
export interface Observations {
  /** The forecast, scaled so that its least is 0 and its greatest 1. */
  readonly states: readonly number[];
  readonly wind: readonly number[];
  readonly prices: readonly number[];
  /** From a state back to the forecast. */
  readonly forecast: Line;
}

const MINUTE = 60_000;
const FEWEST = 10;

/** Series with times are paired over the span that they share, at the finest step. Others are paired in order. */
function align(series: readonly Samples[]): (readonly number[])[] {
  const timed = series.flatMap(({ timing, values }) =>
    timing ? [{ start: timing.start, step: timing.stepMinutes * MINUTE, values }] : [],
  );
  if (timed.length < series.length) {
    const lengths = series.map(({ values }) => values.length);
    if (new Set(lengths).size === 1) return series.map(({ values }) => values);
    throw new InputError(`history has series of ${lengths.join(', ')} values. Give all the same length, or all times`);
  }
  const from = Math.max(...timed.map(({ start }) => start));
  const to = Math.min(...timed.map(({ start, step, values }) => start + step * values.length));
  const finest = Math.min(...timed.map(({ step }) => step));
  const length = Math.max(0, Math.floor((to - from) / finest));
  return timed.map(({ start, step, values }) =>
    Array.from({ length }, (_, i) => values[Math.floor((from + (i + 0.5) * finest - start) / step)]),
  );
}

/** Without a series of prices, `price` gives one for each state. */
export function observe(
  history: { readonly forecast: Samples; readonly actual: Samples; readonly realTimePrice?: Samples },
  price?: Line,
): Observations {
  const given = [history.forecast, history.actual, history.realTimePrice].filter((series) => series !== undefined);
  const [forecasts, actuals, prices] = align(given);
  if (forecasts.length < FEWEST) {
    throw new InputError(
      `history has ${forecasts.length} values at times that all its series share, and needs ${FEWEST}`,
    );
  }
  const [low, high] = extent(forecasts);
  if (low === high) throw new InputError(`history.forecast is always ${low}, so there is no information state to fit`);
  const states = forecasts.map((forecast) => (forecast - low) / (high - low));
  return {
    states,
    // A turbine at rest draws a little power, which meters record as negative wind.
    wind: actuals.map((actual) => Math.max(0, actual)),
    prices: price ? states.map((s) => price.intercept + price.slope * s) : prices,
    forecast: { intercept: low, slope: high - low },
  };
}

/** By least squares, among the lines through the means that are nowhere negative. */
function fitLine(states: readonly number[], values: readonly number[]): Line {
  const [centre, level] = [mean(states), Math.max(0, mean(values))];
  const slope = clamp(covariance(states, values) / variance(states), -level / (1 - centre), level / centre);
  return { intercept: Math.max(0, level - slope * centre), slope };
}

/** By the mean and the variance. */
function fitBeta(states: readonly number[]): BetaShape {
  const centre = mean(states);
  const concentration = (centre * (1 - centre)) / variance(states) - 1;
  if (Math.min(centre, 1 - centre) * concentration < 0.01) {
    throw new InputError('history.forecast is too bunched at its extremes for a Beta distribution. Set fit: empirical');
  }
  return [centre * concentration, (1 - centre) * concentration];
}

/** Beyond this the error is as good as uniform. */
const WIDEST_SCALE = 100;

/** Matches the mean error in MW. A mean of relative errors would be swamped by calm hours. */
function fitLaplace({ states, wind }: Observations, { intercept, slope }: Line): number {
  const error = mean(wind.map((actual, i) => Math.abs(actual - intercept - slope * states[i])));
  if (error === 0) return 0;
  const relative = error / mean(wind);
  return crossing((scale) => 2 * new Laplace(0, scale, 1).shortfall(0) - relative, Number.EPSILON, WIDEST_SCALE);
}

export function fitParameters(observed: Observations): Parameters {
  const wind = fitLine(observed.states, observed.wind);
  return {
    informationState: { beta: fitBeta(observed.states) },
    wind: { ...wind, laplaceScale: fitLaplace(observed, wind) },
    realTimePrice: fitLine(observed.states, observed.prices),
  };
}
