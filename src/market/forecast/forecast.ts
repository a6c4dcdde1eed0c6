// The one price forecast that all strategies use. It reads only what has been published.
import { clamp, sum } from '../../math/statistics.js';
import type { Day } from '../calendar.js';
import { priceFor } from '../curve.js';
import type { PastDay } from '../messages.js';
import type { Stage } from '../rules.js';
import type { Today } from '../strategy.js';
import { atTimes, calmPaths, median, minuteOf, persistenceOf, type Paths } from './past.js';

/** A day counts half as much after this many more, and a weekend this much on a weekday, or the reverse. */
const HALF_LIFE = 14;
const OTHER_KIND_OF_DAY = 0.1;

/** Each list has a value for each interval of today, and then of tomorrow. */
export interface PriceForecast {
  readonly expected: readonly number[];
  /** The standard deviation of the price around that, without spikes. */
  readonly spread: readonly number[];
  /** The share of a gap between the real-time and day-ahead prices that is still there an interval later. */
  readonly persistence: number;
  /**
   * How far the price would move if `power` MW more were sold than on recent days. Negative power buys. It is 0 unless
   * the strategy has `readsCurves`.
   */
  effect(interval: number, power: number): number;
}

/** What the history says before anything is known of today. */
interface Pattern {
  readonly price: readonly number[];
  readonly priceSpread: readonly number[];
  readonly demand: readonly number[];
  /** The usual output of wind and sun, where the pattern counts it as less demand. */
  readonly variable?: readonly number[];
  /** The price's rise for each MW by which expected demand is above its usual value. */
  readonly perDemand: number;
  readonly demandRange: number;
  /** By how much yesterday's last price was a surprise, and the share of a surprise that lasts an interval. */
  readonly surprise: number;
  readonly lasting: number;
  /** Of real time over the day-ahead price. */
  readonly gap: readonly number[];
  readonly gapSpread: readonly number[];
  readonly persistence: number;
}

const isWeekend = (date: string, later = 0): boolean =>
  (new Date(Date.parse(date) + later * 86_400_000).getUTCDay() + 6) % 7 >= 5;

// Agents at one node share their history, so they can share what is made of it.
const patterns = new WeakMap<object, Pattern | undefined>();
const residualPatterns = new WeakMap<object, Pattern | undefined>();
const weightings = new WeakMap<object, Paths>();

/** For today and for tomorrow: the weight of each past day. */
function weightsOf(history: readonly PastDay[], day: Day): Paths {
  const weekends = history.map(({ date }) => isWeekend(date));
  return [0, 1].map((later) => {
    const weekend = isWeekend(day.date, later);
    const weights = weekends.map(
      (other, past) => 0.5 ** ((history.length - past) / HALF_LIFE) * (other === weekend ? 1 : OTHER_KIND_OF_DAY),
    );
    return weights.map((weight) => weight / sum(weights));
  });
}

/** By interval: the weighted mean of what `value` makes of each past day. */
function weighted(
  history: readonly PastDay[],
  day: Day,
): (value: (past: number, interval: number) => number) => number[] {
  if (!weightings.has(history)) weightings.set(history, weightsOf(history, day));
  const [today, tomorrow] = weightings.get(history)!;
  return (value) =>
    day.clock.map((_, i) => {
      const weights = i < day.count ? today : tomorrow;
      // Counted from one day's value, so that days which are all alike give exactly that.
      const base = value(0, i);
      let total = base;
      for (let past = 1; past < weights.length; past++) total += weights[past] * (value(past, i) - base);
      return total;
    });
}

/** The slope of one set of deviations on another, where it is a rise. */
function slopeOf(xs: Paths, ys: Paths): number {
  let [products, squares] = [0, 0];
  xs.forEach((path, past) =>
    path.forEach((x, i) => {
      products += x * ys[past][i];
      squares += x * x;
    }),
  );
  return squares > 1e-9 ? Math.max(0, products / squares) : 0;
}

function patternOf(history: readonly PastDay[], day: Day, outputs?: Paths): Pattern {
  const { dayAhead, gaps } = calmPaths(history, day);
  const meanOf = weighted(history, day);
  const demands = history.map((past) => atTimes(past.expectedDemand, past.clock, day));
  const [price, demand, gap] = [dayAhead, demands, gaps].map((paths) => meanOf((past, i) => paths[past][i]));
  const deviations = (paths: Paths, usual: readonly number[]): Paths =>
    paths.map((path) => path.map((value, i) => value - usual[i]));
  const variable = outputs && meanOf((past, i) => outputs[past][i]);
  const unusualDemand = deviations(demands, demand).map((path, past) =>
    variable ? path.map((more, i) => more - (outputs[past][i] - variable[i])) : path,
  );
  const unusualPrice = deviations(dayAhead, price);
  const perDemand = slopeOf(unusualDemand, unusualPrice);
  const surprises = unusualPrice.map((path, past) =>
    path.map((value, i) => value - perDemand * unusualDemand[past][i]),
  );
  const gapSpread = meanOf((past, i) => (gaps[past][i] - gap[i]) ** 2).map(Math.sqrt);
  // A mean gap counts only as far as it stands out from its own sampling error.
  const trusted = (value: number, i: number): number =>
    value && value ** 3 / (value ** 2 + (4 * gapSpread[i] ** 2) / history.length);
  return {
    price,
    priceSpread: meanOf((past, i) => surprises[past][i] ** 2).map(Math.sqrt),
    surprise: surprises.at(-1)![day.count - 1],
    lasting: persistenceOf(surprises, day.count),
    demand,
    variable,
    perDemand,
    demandRange: unusualDemand.reduce((most, path) => Math.max(most, ...path.map(Math.abs)), 0),
    gap: history.length > 1 ? gap.map(trusted) : gap.map(() => 0),
    gapSpread: history.length > 1 ? gapSpread : gap.map(Math.abs),
    persistence: persistenceOf(gaps, day.count),
  };
}

const hasPrices = ({ dayAhead, realTime }: PastDay): boolean =>
  [...dayAhead, ...realTime].some((price) => price !== null);

function patternFor({ history, day }: Today): Pattern | undefined {
  if (!patterns.has(history)) {
    const priced = history.filter(hasPrices);
    patterns.set(history, priced.length > 0 ? patternOf(priced, day) : undefined);
  }
  return patterns.get(history);
}

/** The pattern in residual demand, if that explains the published prices better than demand alone. */
function residualPatternFor(today: Today): Pattern | undefined {
  const { history, day } = today;
  if (!residualPatterns.has(history)) {
    const priced = history.filter(hasPrices);
    let best = patternFor(today);
    if (best && priced.every((past) => past.expectedVariableOutput)) {
      const outputs = priced.map((past) => atTimes(past.expectedVariableOutput!, past.clock, day));
      const residual = patternOf(priced, day, outputs);
      if (sum(residual.priceSpread) < sum(best.priceSpread)) best = residual;
    }
    residualPatterns.set(history, best);
  }
  return residualPatterns.get(history);
}

/** The mean of an agent's own past values, such as its trades, with each day weighted as it is in the forecast. */
export function usualOf({ history, day }: Today, valuesOn: (past: PastDay) => readonly number[] | undefined): number[] {
  const paths = history.map((past) => atTimes(valuesOn(past) ?? [], past.clock, day));
  return history.length > 0 ? weighted(history, day)((past, i) => paths[past][i]) : day.clock.map(() => 0);
}

function effectIn({ history, day }: Today, auction: 'dayAhead' | 'realTime'): PriceForecast['effect'] {
  const days = history.filter(({ curves }) => curves);
  return (interval, power) => {
    const minute = minuteOf(day.clock[interval]);
    const moves: number[] = [];
    for (const { clock, curves } of days) {
      const like = interval % day.count;
      const curve =
        curves![auction][
          minuteOf(clock[like]) === minute ? like : clock.findIndex((time) => minuteOf(time) === minute)
        ];
      if (curve?.length > 0) moves.push(priceFor(curve, -power) - priceFor(curve, 0));
    }
    if (moves.every((move) => move === moves[0])) return moves[0] ?? 0;
    return median(moves);
  };
}

function dayAheadPrices(
  { day, expectedDemand, expectedVariableOutput, dayAheadPrices: known, priceFloor, priceCap }: Today,
  pattern?: Pattern,
): number[] {
  if (!pattern) return atTimes(known!, day.clock, day).map((price, i) => known![i] ?? price);
  const { price, priceSpread, demand, variable, perDemand, demandRange, surprise, lasting } = pattern;
  const expected = price.map((usual, i) => {
    let more = (expectedDemand?.[i] ?? demand[i]) - demand[i];
    if (variable && expectedVariableOutput) more -= expectedVariableOutput[i] - variable[i];
    // A line is not followed far beyond the demands that it was fitted to.
    return usual + perDemand * clamp(more, -2 * demandRange, 2 * demandRange);
  });
  const last = day.count - 1;
  const most = 3 * Math.max(...priceSpread);
  const [latest, since] = known
    ? [clamp((known[last] ?? expected[last]) - expected[last], -most, most), last]
    : [surprise, -1];
  return expected.map(
    (usual, i) => known?.[i] ?? clamp(usual + (i > since ? latest * lasting ** (i - since) : 0), priceFloor, priceCap),
  );
}

/**
 * How much of today's last surprise to believe, and the share of it that lasts an interval. One beyond the `usual` range
 * is a spike, unless the one before it was as large. Past days then say nothing of it, and today has to.
 */
function beliefIn(surprises: readonly number[], usual: number, persistence: number): { most: number; lasting: number } {
  const [before = 0, latest] = [surprises.at(-2), surprises.at(-1)!];
  const most = Math.abs(before);
  if (most <= usual + 1e-9 || !(before * latest > 0)) return { most: usual, lasting: persistence };
  // It is taken to end now, so that what has lasted n intervals keeps (n − 1) / n of its size and not all.
  const path = [...surprises.with(-1, clamp(latest, -most, most)), 0];
  return { most, lasting: persistenceOf([path], path.length) };
}

/**
 * The prices to expect in a stage, from all that the agent has been told so far. The intermediate stage is taken to be
 * like real time. It is undefined until some price has been published.
 */
export function forecast(today: Today, stage: Stage = 'day-ahead'): PriceForecast | undefined {
  return forecastBy(patternFor(today), today, stage);
}

/** The same, but with the expected output of wind and sun taken off the demand. */
export function residualForecast(today: Today, stage: Stage = 'day-ahead'): PriceForecast | undefined {
  return forecastBy(residualPatternFor(today), today, stage);
}

function forecastBy(pattern: Pattern | undefined, today: Today, stage: Stage): PriceForecast | undefined {
  const { day, dayAheadPrices: known, realTimePrices = [] } = today;
  if (!pattern && !known?.some((price) => price !== null)) return undefined;
  const ahead = dayAheadPrices(today, pattern);
  const aheadSpread = ahead.map((_, i) => ((known?.[i] ?? null) === null ? (pattern?.priceSpread[i] ?? 0) : 0));
  const persistence = pattern?.persistence ?? 0;
  if (stage === 'day-ahead')
    return { expected: ahead, spread: aheadSpread, persistence, effect: effectIn(today, 'dayAhead') };

  const usual = ahead.map((price, i) => price + (pattern?.gap[i] ?? 0));
  const last = realTimePrices.findLastIndex((price) => price !== null);
  const typical = (i: number): number => pattern?.gapSpread[i] ?? 0;
  // Before today's first price, the gap to go by is yesterday's last.
  const yesterday = today.history.at(-1);
  const [realTime, dayAhead] =
    last >= 0 ? [realTimePrices[last], usual[last]] : [yesterday?.realTime.at(-1), yesterday?.dayAhead.at(-1)];
  const { most, lasting } = beliefIn(
    usual.slice(0, last + 1).map((price, i) => (realTimePrices[i] ?? price) - price),
    3 * Math.max(...day.times.map((_, i) => typical(i))),
    persistence,
  );
  const surprise = clamp((realTime ?? NaN) - (dayAhead ?? NaN), -most, most) || 0;
  const left = (i: number): number => lasting ** (i - last);
  return {
    expected: usual.map((price, i) =>
      i <= last ? (realTimePrices[i] ?? price) : clamp(price + surprise * left(i), today.priceFloor, today.priceCap),
    ),
    spread: aheadSpread.map((spread, i) =>
      i <= last ? 0 : Math.hypot(spread, typical(i) * Math.sqrt(1 - left(i) ** 2)),
    ),
    persistence: lasting,
    effect: effectIn(today, 'realTime'),
  };
}
