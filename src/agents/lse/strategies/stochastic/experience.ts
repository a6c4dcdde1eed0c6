import { mostAt } from '../../../../market/curve.js';
import { NEGLIGIBLE } from '../../../../market/rules.js';
import { covariance, mean, quantile, variance } from '../../../../math/statistics.js';
import type { Expectation } from '../../../../theory/demand-response-options/prospect.js';
import { NO_SUPPLY, type Supply } from '../../../../theory/demand-response-options/spot.js';
import { windAround } from '../../../../theory/demand-response-options/uncertainty.js';
import type { Beliefs, Forecast } from './beliefs.js';

/** How one past interval went. */
export interface Observation {
  /** MW of wind, as forecast a day ahead. */
  readonly wind: number;
  /** How wind less load changed by the intermediate stage, and from there to real time. */
  readonly shift: number;
  readonly error: number;
  /** The day-ahead price less the one expected, and the real-time price less the day-ahead one. */
  readonly surprise: number;
  readonly spread: number;
  /** The spread that was forecast at the intermediate stage. Older memories lack it. */
  readonly foreseen?: number;
}

/** A purchase in the intermediate auction. */
export interface Trade {
  readonly power: number;
  readonly price: number;
}

const ANALOGUES = 64;

/** Errors are cut off at this many times their mean size. */
const REACH = 8;

/** The paper's Assumption 3. Without it, chance in a few days' prices would send the whole load to real time. */
const LEAST_SPREAD = 0.01;

const SUPPLY_STEPS = 16;

/** It counts on this many times its largest purchase. More would make a dear day of finding the aggregators' limit. */
const HOPE = 2;

export function shiftBetween(earlier: Forecast, later: Forecast): number {
  return later.wind - later.load - (earlier.wind - earlier.load);
}

/**
 * The information states are those of the past intervals with the most similar wind forecasts, the latest first. The
 * real-time price follows the day-ahead price, by the spread that was forecast and a part that is linear in the shift.
 */
export function learntBeliefs(seen: readonly Observation[], sellsSurplus: boolean): Beliefs {
  const latestFirst = seen.toReversed();
  return (forecast, expectedPrice) => {
    const distance = ({ wind }: Observation): number => Math.abs(wind - forecast.wind);
    const like = latestFirst.toSorted((a, b) => distance(a) - distance(b)).slice(0, ANALOGUES);
    const shifts = like.map(({ shift }) => shift);
    const spreads = like.map(({ spread }) => spread);
    const dayAheadPrice = expectedPrice + mean(like.map(({ surprise }) => surprise));
    const usualShift = mean(shifts);
    const usualSpread = Math.max(mean(spreads), sellsSurplus ? -Infinity : LEAST_SPREAD * dayAheadPrice);
    const usualForeseen = mean(like.map(({ foreseen = 0 }) => foreseen));
    const unforeseen = like.map(({ spread, foreseen = 0 }) => spread - foreseen);
    const slope = variance(shifts) > 1e-12 ? covariance(shifts, unforeseen) / variance(shifts) : 0;
    const error = mean(like.map((one) => Math.abs(one.error)));
    const expect = (wind: number, shift: number, price: number): Expectation => ({
      price: Math.max(0, price + slope * (shift - usualShift)),
      wind: windAround(wind, error, REACH * error, forecast.load),
    });
    const states = like.map(({ shift, surprise, foreseen = 0 }) => ({
      weight: 1 / like.length,
      ...expect(forecast.wind + shift, shift, expectedPrice + surprise + usualSpread + foreseen - usualForeseen),
    }));
    return {
      prospect: { load: forecast.load, dayAheadPrice, states, continuous: false },
      update: (latest, price = dayAheadPrice + usualSpread) =>
        expect(latest.wind, shiftBetween(forecast, latest), price),
    };
  };
}

/**
 * The supply that past purchases trace out, with the larger ones matched to the higher prices. Its last piece is carried
 * on a little: an LSE that counted on no more than it had bought would take weeks to find out what there is.
 */
export function learntSupply(trades: readonly Trade[]): Supply {
  if (trades.length === 0) return NO_SUPPLY;
  const powers = Float64Array.from(trades, ({ power }) => power).sort();
  const prices = Float64Array.from(trades, ({ price }) => price).sort();
  // A curve with its axes swapped, so that it is read by power.
  const curve: number[] = [];
  for (let step = 0; step <= SUPPLY_STEPS; step++) {
    curve.push(quantile(powers, step / SUPPLY_STEPS), quantile(prices, step / SUPPLY_STEPS));
  }
  const [power, price, most, dearest] = curve.slice(-4);
  if (most - power <= NEGLIGIBLE) return { capacity: most, price: (reduction) => mostAt(curve, reduction) };
  const slope = (dearest - price) / (most - power);
  return {
    capacity: HOPE * most,
    price: (reduction) => mostAt(curve, reduction) + slope * Math.max(0, reduction - most),
  };
}
