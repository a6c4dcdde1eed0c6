import type { Strategy, Today } from '../../market/strategy.js';
import { mean, variance } from '../../math/statistics.js';
import type { Knowledge } from '../kit/knowledge.js';
import { note, noted, type DailyNotes } from '../forecasting/daily-notes.js';
import type { Beliefs } from './reaction.js';

/** A way of forming beliefs: the hooks that it adds to a strategy, and its answer, if it has one. */
export interface Believer<Memory = unknown> {
  readonly hooks: Omit<Strategy<unknown, Memory>, 'order'>;
  about(interval: number): Beliefs | undefined;
}

interface PastInterval {
  readonly clock: number;
  readonly expectedDemand: number;
  readonly dayAhead: number;
  readonly realTime: number;
  readonly surprise: number;
}

/** Beliefs rest on this share of the past intervals, but on no fewer than this many. */
const ALIKE_SHARE = 0.125;
const LEAST_ALIKE = 6;

/** Times of day this many hours apart are as unlike as demands one standard deviation apart. */
const UNLIKE_HOURS = 12;

function pastIntervals(surprises: DailyNotes<readonly number[]>, today: Today): PastInterval[] {
  return noted(surprises, today).flatMap(([past, own]) =>
    past.realTime.flatMap((realTime, i) =>
      realTime === null
        ? []
        : {
            clock: past.clock[i],
            expectedDemand: past.expectedDemand[i],
            dayAhead: past.dayAhead[i] ?? realTime,
            realTime,
            surprise: own[i],
          },
    ),
  );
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

/** Each past interval of like demand and time of day is a state. `surprise` is asked once the day is over. */
export function fromHistory(
  knowledge: Knowledge,
  surprise: (interval: number) => number,
): Believer<{ readonly surprises: DailyNotes<readonly number[]> }> {
  let past: PastInterval[] = [];
  return {
    hooks: {
      memory: { surprises: {} },
      plan: (today, { surprises }) => void (past = pastIntervals(surprises, today)),
      learn: ({ today }, { surprises }) =>
        note(
          surprises,
          today,
          today.day.times.map((_, i) => surprise(i)),
        ),
    },
    about(interval) {
      if (past.length < LEAST_ALIKE) return undefined;
      const alike = mostAlike(past, knowledge.expectedDemand[interval], knowledge.today.day.clock[interval]);
      return {
        prices: alike.map((one) => one.realTime),
        surprises: alike.map((one) => one.surprise),
        forwardPrice: mean(alike.map((one) => one.dayAhead)),
      };
    },
  };
}
