import { InputError } from '../../errors.js';
import { mean } from '../../math/statistics.js';
import type { Scenario } from '../../scenario/load.js';

/** One part in this many is held out, and one is the later days. */
const PARTS = 4;

/** A day counts less by a factor of e for each of these that it lies before the last one fitted. */
const MEMORY_DAYS = 365;

/** The days that steer one fit. Nothing in it comes from another day's prices. */
export interface Evidence {
  /** How much each day counts, by its index. Markets change, so recent days count more. */
  readonly weights: ReadonlyMap<number, number>;
  /** From the lowest to the highest. */
  readonly prices: readonly number[];
  /** Their mean size. */
  readonly typicalPrice: number;
}

/** The observed days of a scenario, split into those to fit and those to judge by. */
export interface Period {
  /** The days from the run's start to the end of the last observed one. */
  readonly days: number;
  readonly intervals: number;
  readonly fitted: Evidence;
  readonly heldOut: ReadonlySet<number>;
  /** Whole weeks are held out, or single days. */
  readonly unit: 'week' | 'day';
  /** The last of the observed days, and the fitted days before them. */
  readonly later: ReadonlySet<number>;
  readonly earlier: Evidence;
}

interface ObservedDay {
  readonly index: number;
  readonly prices: readonly number[];
}

function evidenceOf(days: readonly ObservedDay[]): Evidence {
  const last = days.at(-1)!.index;
  const prices = days.flatMap((day) => day.prices).sort((a, b) => a - b);
  return {
    weights: new Map(days.map(({ index }) => [index, Math.exp((index - last) / MEMORY_DAYS)])),
    prices,
    typicalPrice: mean(prices.map(Math.abs)) || 1,
  };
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
  const later = new Set(days.slice(-Math.floor(days.length / PARTS)).map((day) => day.index));
  return {
    days: days.at(-1)!.index + 1,
    intervals: days.reduce((count, day) => count + day.prices.length, 0),
    fitted: evidenceOf(fitted),
    heldOut: new Set(days.filter((_, place) => isHeld(place)).map((day) => day.index)),
    unit: block === 7 ? 'week' : 'day',
    later,
    earlier: evidenceOf(fitted.filter((day) => !later.has(day.index))),
  };
}
