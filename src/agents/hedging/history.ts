import { admit, type Curve } from '../../market/curve.js';
import { forecast, type PriceForecast } from '../../market/forecast/forecast.js';
import { atTimes, calmPaths, median, type Paths } from '../../market/forecast/past.js';
import type { Strategy, Today } from '../../market/strategy.js';
import { clamp, covariance, mean, sum, variance } from '../../math/statistics.js';
import type { Knowledge } from '../kit/knowledge.js';
import { memoryBefore } from '../kit/memory.js';
import { note, noted, type DailyNotes } from '../forecasting/daily-notes.js';
import type { Conditions } from './guarded-reaction.js';
import type { Beliefs } from './reaction.js';
import { casesFrom, noteOrders, priceAt, type OwnOrders } from './residual-demand.js';

/** A way of forming beliefs: the hooks that it adds to a strategy, and its answer, if it has one. */
export interface Believer<Memory = unknown> {
  readonly hooks: Omit<Strategy<unknown, Memory>, 'order'>;
  about(interval: number): Beliefs | undefined;
  /** To be told of each day-ahead energy order. */
  ordered?(interval: number, order: Curve): void;
}

interface Memory {
  readonly surprises: DailyNotes<readonly number[]>;
  /** Missing from what an earlier release saved. */
  orders?: OwnOrders;
  /** The gaps that were forecast. These may be missing too. */
  foreseen?: DailyNotes<readonly number[]>;
}

interface PastInterval {
  readonly clock: number;
  readonly expectedDemand: number;
  /** Of real time over the day-ahead price. */
  readonly gap: number;
  readonly surprise: number;
}

/** Beliefs rest on this share of the past intervals, but on no fewer than this many. */
const ALIKE_SHARE = 0.125;
const LEAST_ALIKE = 6;

/** Times of day this many hours apart are as unlike as demands one standard deviation apart. */
const UNLIKE_HOURS = 12;

/** A slope of this many standard errors is half believed. They are many, since the hours of one outage are much alike. */
const CHANCE = 4;

/** The forecast is trusted in full until it has a record of this many days. */
const LEAST_RECORD = 3;

interface Past extends Pick<Conditions, 'follows' | 'calm'> {
  readonly intervals: readonly PastInterval[];
  /** The share of a forecast gap that has come true. */
  readonly trust: number;
  /** The gap's rise for each MW of its own surprise. */
  readonly perSurprise: number;
}

function deviations(paths: Paths, count: number): number[] {
  const usual = paths[0].slice(0, count).map((_, i) => mean(paths.map((path) => path[i])));
  return paths.flatMap((path) => usual.map((value, i) => path[i] - value));
}

/** The share of an unusual day-ahead price that real time repeated. It is taken to be all, until the past shows otherwise. */
function followingOf(prices: readonly number[], gaps: readonly number[]): number {
  const scale = variance(prices) + variance(gaps) / 4;
  return scale > 1e-12 ? clamp(1 + covariance(prices, gaps) / scale, 0, 1) : 1;
}

function trustIn(foreseen: readonly number[], gaps: readonly number[]): number {
  const squares = sum(foreseen.map((gap) => gap ** 2));
  return squares > 1e-12 ? clamp(sum(foreseen.map((gap, i) => gap * gaps[i])) / squares, 0, 1) : 1;
}

/** The gap's slope on its own surprises. It is believed to differ from a `prior` one only as far as it stands out from chance. */
function slopesIn(intervals: readonly PastInterval[], prior: number): { found: number; believed: number } {
  const [surprises, gaps] = [intervals.map(({ surprise }) => surprise), intervals.map(({ gap }) => gap)];
  const spread = variance(surprises);
  if (spread < 1e-12) return { found: prior, believed: prior };
  const found = covariance(surprises, gaps) / spread;
  const chance = (CHANCE ** 2 * Math.max(0, variance(gaps) / spread - found ** 2)) / intervals.length;
  const beyond = found - prior;
  return { found, believed: prior + (beyond && beyond ** 3 / (beyond ** 2 + chance)) };
}

function pastOf({ surprises, foreseen = {} }: Memory, today: Today): Past | undefined {
  const { day } = today;
  const days = noted(surprises, today).filter(([past]) => past.realTime.some((price) => price !== null));
  if (days.length === 0) return undefined;
  const { dayAhead, gaps } = calmPaths(
    days.map(([past]) => past),
    day,
  );
  const all = days.flatMap(([past, own], n) => {
    const whole = past.realTime.map((price, i) => (price ?? NaN) - (past.dayAhead[i] ?? NaN) || 0);
    const [demand, surprise, gap] = [past.expectedDemand, own, whole].map((values) => atTimes(values, past.clock, day));
    return day.times.map((_, i) => ({
      clock: day.clock[i],
      expectedDemand: demand[i],
      gap: gap[i],
      surprise: surprise[i],
      spike: gap[i] !== gaps[n][i],
    }));
  });
  const intervals = all.filter(({ spike }) => !spike);
  if (intervals.length < LEAST_ALIKE) return undefined;
  const withSpikes = variance(all.map(({ gap }) => gap));
  const forecastGaps = days.flatMap(([{ date, clock }]) => atTimes(foreseen[date] ?? [], clock, day));
  return {
    intervals,
    trust: noted(foreseen, today).length < LEAST_RECORD ? 1 : trustIn(forecastGaps, gaps.flat()),
    perSurprise: slopesIn(intervals, 0).believed,
    follows: followingOf(deviations(dayAhead, day.count), deviations(gaps, day.count)),
    calm: withSpikes > 0 ? clamp(variance(intervals.map(({ gap }) => gap)) / withSpikes, 1e-12, 1) : 1,
  };
}

function mostAlike(past: readonly PastInterval[], expectedDemand: number, clock: number): PastInterval[] {
  const spread = Math.sqrt(variance(past.map((one) => one.expectedDemand)));
  const distances = past.map((one) => {
    const hours = Math.abs(one.clock - clock);
    const demand = spread > 1e-6 ? Math.abs(one.expectedDemand - expectedDemand) / spread : 0;
    return demand + Math.min(hours, 24 - hours) / UNLIKE_HOURS;
  });
  const count = Math.max(LEAST_ALIKE, Math.ceil(ALIKE_SHARE * past.length));
  const farthest = Float64Array.from(distances).sort()[count - 1];
  return past.filter((_, i) => distances[i] <= farthest);
}

/**
 * The forecast gives the mean price, and each past interval of like demand and time of day a state around it.
 * `surprise` is asked once the day is over.
 */
export function fromHistory(knowledge: Knowledge, surprise: (interval: number) => number): Believer<Memory> {
  const orders: Curve[] = [];
  let cases: ReturnType<typeof casesFrom>;
  let past: Past | undefined;
  let prices: (PriceForecast | undefined)[] | undefined;
  return {
    hooks: {
      memory: { surprises: {} },
      readsCurves: true,
      plan(today, memory) {
        past = pastOf(memoryBefore(memory), today);
        cases = casesFrom(memoryBefore(memory).orders, today, 'dayAhead', false);
        prices = undefined;
      },
      learn(review, memory) {
        const { today } = review;
        note(
          memory.surprises,
          today,
          today.day.times.map((_, i) => surprise(i)),
        );
        const [forward, spot] = prices ?? [];
        if (forward && spot) {
          const gaps = today.day.times.map((_, i) => spot.expected[i] - forward.expected[i]);
          note((memory.foreseen ??= {}), today, gaps);
        }
        noteOrders((memory.orders ??= {}), review, 'dayAhead', orders);
      },
    },
    ordered: (interval, order) => void (orders[interval] = admit(order, knowledge.rules)),
    about(interval) {
      const { today } = knowledge;
      const [forward, spot] = (prices ??= [forecast(today), forecast(today, 'real-time')]);
      if (!past || !forward || !spot) return undefined;
      const { intervals, follows, calm, trust, perSurprise } = past;
      const alike = mostAlike(intervals, knowledge.expectedDemand[interval], today.day.clock[interval]);
      const { found, believed } = slopesIn(alike, perSurprise);
      const gaps = alike.map(({ gap, surprise }) => gap + (believed - found) * surprise);
      const forwardPrice = forward.expected[interval];
      const centre = forwardPrice + trust * (spot.expected[interval] - forwardPrice) - mean(gaps);
      // The forecast's own `effect` would count this agent's orders among those that take up its extra sales.
      const others = cases(interval, knowledge.expectedDemand[interval]).map(([usual]) => usual);
      const effect = (from: number, to: number): number =>
        others.length > 0 ? median(others.map((curve) => priceAt(curve, to) - priceAt(curve, from))) : 0;
      return {
        prices: gaps.map((gap) => centre + gap),
        surprises: alike.map((one) => one.surprise),
        forwardPrice,
        conditions: { follows, calm, effect },
      };
    },
  };
}
