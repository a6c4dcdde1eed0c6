import { InputError } from '../../errors.js';
import { extent, mean } from '../../math/statistics.js';
import type { Scenario } from '../../scenario/load.js';

/** One part in this many is held out. */
const PARTS = 4;

/** The observed days of a scenario, split into those to fit and those to judge by. */
export interface Period {
  /** The days from the run's start to the end of the last observed one. */
  readonly days: number;
  readonly fitted: ReadonlySet<number>;
  readonly heldOut: ReadonlySet<number>;
  /** Whole weeks are held out, or single days. */
  readonly unit: 'week' | 'day';
  /** These three are of the fitted days alone. */
  readonly intervals: number;
  readonly typicalPrice: number;
  readonly highestPrice: number;
}

/** The held-out days are spread over the period, so that the fit still sees every season in it. */
export function periodOf({ observed, calendar, source }: Scenario): Period {
  if (!observed) {
    throw new InputError(
      `${source.file} has no "observed" prices to fit to. Add them, or give --set "observed={file: prices.csv, column: price}"`,
    );
  }
  const days = Array.from({ length: calendar.days }, (_, index) => ({
    index,
    prices: observed(calendar.day(index)).filter((price) => !Number.isNaN(price)),
  })).filter(({ prices }) => prices.length > 0);
  if (days.length < PARTS) {
    throw new InputError(
      `${source.file}: "observed" covers ${days.length} of the run's days, and ${PARTS} are needed to hold one out. Raise days, or extend the data`,
    );
  }
  const block = days.length >= 2 * PARTS * 7 ? 7 : 1;
  const isHeld = (place: number): boolean => Math.floor(place / block) % PARTS === PARTS - 1;
  const fitted = days.filter((_, place) => !isHeld(place));
  const prices = fitted.flatMap((day) => day.prices);
  return {
    days: days.at(-1)!.index + 1,
    fitted: new Set(fitted.map((day) => day.index)),
    heldOut: new Set(days.filter((_, place) => isHeld(place)).map((day) => day.index)),
    unit: block === 7 ? 'week' : 'day',
    intervals: prices.length,
    typicalPrice: mean(prices.map(Math.abs)) || 1,
    highestPrice: extent(prices)[1],
  };
}
