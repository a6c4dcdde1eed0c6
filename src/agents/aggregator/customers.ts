// The customers of a demand response programme: what befalls them, and what responding costs them.
import { z } from 'zod';
import type { Mail, Post } from '../../market/messages.js';
import { quantity, type Quantity } from '../../market/quantity.js';
import { sum } from '../../math/statistics.js';
import { pooled } from '../../theory/demand-response-programs/slots.js';
import {
  drawDiscomfort,
  drawNoise,
  MAX_CUSTOMERS,
  population,
  SMALLEST,
} from '../../theory/demand-response-programs/synthetic.js';
import type { Desk } from '../kit/desk.js';
import type { AgentKind } from '../kit/kind.js';
import { isProgram, lettersOn } from '../shared/program-letters.js';

/** Whether it is given as a forecast and an actual series, or as one of those with an error model. */
function isStaged(given: Quantity): boolean {
  const spec = typeof given === 'number' ? given : given.definition?.spec;
  return typeof spec === 'object' && ('actual' in spec || 'error' in spec);
}

const customer = z
  .strictObject({
    deviation: quantity()
      .prefault(0)
      .describe("MW that it takes beyond its part of the LSE's `load`; or its load's `forecast` and `actual`"),
    discomfort: quantity({ min: SMALLEST }).describe('A response of x MW, either way, costs it this times x² an hour'),
  })
  .transform((given) => ({ ...given, staged: isStaged(given.deviation) }));

export const customersKey = z.union([z.array(customer).min(1).max(MAX_CUSTOMERS), population]);

export type Customers = z.output<typeof customersKey>;

/** One slot, by customer. */
export interface Reading {
  readonly deviations: readonly number[];
  readonly discomforts: readonly number[];
}

type Events = NonNullable<AgentKind['events']>;

/** A synthetic population's readings, which the world reveals slot by slot. Each day is drawn afresh. */
export function drawReadings(
  customers: Customers | undefined,
  day: Parameters<Events>[1],
  world: Parameters<Events>[2],
): ReturnType<Events> {
  if (customers === undefined || Array.isArray(customers)) return [];
  const { count, deviation, discomfort } = customers;
  const noise = world.perfectForecasts ? { ...deviation, sd: 0 } : deviation;
  const weights = world.perfectForecasts ? { ...discomfort, relativeSd: 0 } : discomfort;
  const drawn = Array.from({ length: count }, (_, i) => {
    const random = world.stream('customer', i, day.date);
    return [drawNoise(noise, day.count, random), drawDiscomfort({ count, discomfort: weights }, i, day.count, random)];
  });
  return day.times.map((_, interval) => {
    const [deviations, discomforts] = [0, 1].map((k) => drawn.map((own) => own[k][interval]));
    return { interval, data: { deviations, discomforts } satisfies Reading };
  });
}

/** The present slot's reading, once real time has revealed it. */
export function readingAt(customers: Customers, desk: Desk, interval: number): Reading {
  if (Array.isArray(customers)) {
    return {
      deviations: customers.map(
        ({ deviation, staged }) => desk.value(deviation, interval) - (staged ? desk.forecast(deviation, interval) : 0),
      ),
      discomforts: customers.map((one) => desk.value(one.discomfort, interval)),
    };
  }
  if (desk.happening?.interval !== interval) throw new Error('its customers can respond only in real time');
  return desk.happening.data as Reading;
}

export interface CustomerAccounts {
  talked(interval: number, mail: readonly Mail[], posts: readonly Post[]): void;
  /** MW called under a programme. */
  called(interval: number): number;
  /** Ends the day. */
  close(): { discomfort: number; skippedSlots: number };
}

/** Customers bear what the aggregator says that each gave. Anything else that is called is shared out at least cost. */
export function customerAccounts(customers: Customers, desk: Desk): CustomerAccounts {
  const fresh = (): { given: (readonly number[])[]; called: number[]; costs: number[]; skippedSlots: number } => ({
    given: [],
    called: [],
    costs: [],
    skippedSlots: 0,
  });
  let today = fresh();

  function discomfortAt(interval: number): number {
    const { discomforts } = readingAt(customers, desk, interval);
    const given = discomforts.map((_, i) => today.given[interval]?.[i] ?? 0);
    const rest = (today.called[interval] - sum(given)) * pooled(discomforts);
    return sum(discomforts.map((discomfort, i) => discomfort * (given[i] + rest / discomfort) ** 2));
  }

  return {
    talked(interval, mail, posts) {
      for (const { reductions, skipped } of lettersOn('response', posts)) {
        today.given[interval] = reductions;
        today.skippedSlots += skipped.length;
      }
      for (const item of mail) {
        if (item.type !== 'exercised' || !isProgram(item.contract)) continue;
        today.called[interval] = (today.called[interval] ?? 0) + item.power;
        today.costs[interval] = discomfortAt(interval) * desk.today.day.hours;
      }
    },
    called: (interval) => today.called[interval] ?? 0,
    close() {
      const { costs, skippedSlots } = today;
      today = fresh();
      return { discomfort: costs.reduce((total, cost) => total + cost, 0), skippedSlots };
    },
  };
}
