import { StrategyMemory } from '../agents/kit/memory.js';
import { curveFrom } from '../agents/kit/order.js';
import { createCalendar } from '../market/calendar.js';
import { pointsOf, type Point } from '../market/curve.js';
import { marketRules } from '../market/rules.js';
import type { DayReview, Today, View } from '../market/strategy.js';
import { randomStream } from '../math/random.js';
import { isRecord } from '../scenario/document/places.js';
import type { Facts, Kind, UserStrategy, Values } from './define.js';
import { notPlain } from './plain-data.js';
import { adopt } from './adopt.js';

/** Any part of a view or a review, and of its `today`. */
type PartOf<Whole> = Partial<Omit<Whole, 'today'>> & { readonly today?: Partial<Today> };

export interface TryOptions<Settings, Memory> {
  readonly settings?: Partial<Settings>;
  /** In place of the first day's. */
  readonly memory?: Memory;
  readonly seed?: number | string;
}

/** A strategy outside any market. What a call leaves out is that of a first day-ahead energy order. */
export interface TriedStrategy<K extends Kind, Memory> {
  /** As the calls so far have left it. */
  readonly memory: Memory;
  /** Its order, checked as in a run, but not yet limited by any physics. */
  order(
    view?: PartOf<View<Partial<Facts[K]>>>,
  ): Promise<[K] extends ['firm'] ? Point[] | Record<string, Point[]> : Point[]>;
  plan(today?: Partial<Today>): Promise<void>;
  learn(review?: PartOf<DayReview>): Promise<void>;
}

function todayWith(given?: Partial<Today>): Today {
  const { priceFloor, priceCap } = marketRules.parse({});
  const day = createCalendar('2026-01-05', 1, 60, 'UTC').day(0);
  return { agent: 'agent', day, priceFloor, priceCap, forecasts: {}, history: [], hedges: [], ...given };
}

/** For unit tests: calls a strategy with views that are made by hand. */
export function tryStrategy<K extends Kind = Kind, Settings = Values, Memory = Values>(
  user: UserStrategy<K, Settings, Memory> | UserStrategy<K, Settings, Memory>['order'],
  options: TryOptions<Settings, Memory> = {},
): TriedStrategy<K, Memory> {
  const strategy = adopt(user, 'The strategy', options.settings as Values | undefined);
  const kept = new StrategyMemory(options.memory ?? strategy.memory);
  const random = randomStream(options.seed ?? 1, 'strategy');

  async function think<T>(work: (memory: unknown) => T | Promise<T>): Promise<T> {
    const result = await kept.change(work);
    const fault = notPlain(kept.value, 'memory');
    if (fault) throw new Error(`The strategy's ${fault}, which a checkpoint cannot hold`);
    return result;
  }

  return {
    get memory() {
      return kept.value as Memory;
    },
    order(given = {}) {
      const first = { stage: 'day-ahead', product: 'energy', interval: 0, position: 0, dayAheadPrice: null } as const;
      const view = { ...first, truthful: [], expectedDemand: 0, own: {}, ...given, today: todayWith(given.today) };
      const points = (order: unknown): Point[] => pointsOf(curveFrom(order));
      return think(async (memory) => {
        const order = await strategy.order(view, memory, random);
        if ((user as { kind?: Kind }).kind !== 'firm' || !isRecord(order)) return points(order);
        const given = Object.entries(order).filter(([, one]) => one !== undefined);
        return Object.fromEntries(given.map(([id, one]) => [id, points(one)]));
      }) as ReturnType<TriedStrategy<K, Memory>['order']>;
    },
    plan: (given) => think((memory) => strategy.plan?.(todayWith(given), memory, random)),
    learn(given = {}) {
      const today = todayWith(given.today);
      const idle = { prices: today.day.times.map(() => null), powers: today.day.times.map(() => 0) };
      const review = { dayAhead: idle, realTime: idle, profit: 0, ...given, today };
      return think((memory) => strategy.learn?.(review, memory, random));
    },
  };
}
