import { admit, type Curve } from '../../market/curve.js';
import { forecast, type PriceForecast } from '../../market/forecast/forecast.js';
import { atTimes, calmPaths, median, type Paths } from '../../market/forecast/past.js';
import type { Strategy, Today } from '../../market/strategy.js';
import { clamp, covariance, mean, variance } from '../../math/statistics.js';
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

interface Past extends Pick<Conditions, 'follows' | 'calm'> {
  readonly intervals: readonly PastInterval[];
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

function pastOf(surprises: DailyNotes<readonly number[]>, today: Today): Past | undefined {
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
  return {
    intervals,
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
        past = pastOf(memoryBefore(memory).surprises, today);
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
        noteOrders((memory.orders ??= {}), review, 'dayAhead', orders);
      },
    },
    ordered: (interval, order) => void (orders[interval] = admit(order, knowledge.rules)),
    about(interval) {
      const { today } = knowledge;
      const [forward, spot] = (prices ??= [forecast(today), forecast(today, 'real-time')]);
      if (!past || !forward || !spot) return undefined;
      const { intervals, follows, calm } = past;
      const alike = mostAlike(intervals, knowledge.expectedDemand[interval], today.day.clock[interval]);
      const centre = spot.expected[interval] - mean(alike.map(({ gap }) => gap));
      // The forecast's own `effect` would count this agent's orders among those that take up its extra sales.
      const others = cases(interval, knowledge.expectedDemand[interval]).map(([usual]) => usual);
      const effect = (from: number, to: number): number =>
        others.length > 0 ? median(others.map((curve) => priceAt(curve, to) - priceAt(curve, from))) : 0;
      return {
        prices: alike.map(({ gap }) => centre + gap),
        surprises: alike.map((one) => one.surprise),
        forwardPrice: forward.expected[interval],
        conditions: { follows, calm, effect },
      };
    },
  };
}
