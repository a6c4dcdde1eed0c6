import { InputError } from '../../../../errors.js';
import type { Expectation, Prospect } from '../../../../theory/demand-response-options/prospect.js';
import { uncertaintyOf, type UncertaintySettings } from '../../../../theory/demand-response-options/uncertainty.js';
import { clamp } from '../../../../math/statistics.js';

/** MW, as known at one stage. */
export interface Forecast {
  readonly load: number;
  readonly wind: number;
}

/** What an LSE expects of one interval. */
export interface Belief {
  readonly prospect: Prospect;
  /** Once the information state has come. `realTimePrice` is the forecaster's, if it has one. */
  update(latest: Forecast, realTimePrice?: number): Expectation;
}

/** `price` is the day-ahead price that it expects. */
export type Beliefs = (forecast: Forecast, price: number) => Belief;

const CELLS = 100;

/** The same distributions in every interval, as `solve` takes them. The wind forecast tells the information state. */
export function statedBeliefs(settings: UncertaintySettings): Beliefs {
  const uncertainty = uncertaintyOf(settings, 1);
  const { intercept, slope } = uncertainty.forecast;
  if (slope === 0 && settings.realTimePrice?.slope) {
    throw new InputError('wind.slope is 0, so its wind forecast cannot tell the state that realTimePrice follows');
  }
  const states = uncertainty.states(CELLS);
  return ({ load }, dayAheadPrice) => ({
    prospect: { load, dayAheadPrice, states, continuous: uncertainty.continuous },
    update: ({ wind }) => uncertainty.at(slope === 0 ? 0 : clamp((wind - intercept) / slope, 0, 1)),
  });
}
