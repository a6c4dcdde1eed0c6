// The customers of a demand response programme: who they are, and what befalls them.
import { z } from 'zod';
import { quantity, type Quantity } from '../../market/settings/quantity.js';
import { sum } from '../../math/statistics.js';
import {
  drawDiscomfort,
  drawNoise,
  MAX_CUSTOMERS,
  population,
  SMALLEST,
} from '../../theory/demand-response-programs/synthetic.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { AgentKind } from '../kit/kind.js';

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
export function readingAt(customers: Customers, knowledge: Knowledge, interval: number): Reading {
  if (Array.isArray(customers)) {
    return {
      deviations: customers.map(
        ({ deviation, staged }) =>
          knowledge.value(deviation, interval) - (staged ? knowledge.forecast(deviation, interval) : 0),
      ),
      discomforts: customers.map((one) => knowledge.value(one.discomfort, interval)),
    };
  }
  if (knowledge.happening?.interval !== interval) throw new Error('its customers can respond only in real time');
  return knowledge.happening.data as Reading;
}

/** What some MW from each customer cost them all an hour. */
export function discomfortOf({ discomforts }: Reading, reductions: readonly number[]): number {
  return sum(reductions.map((reduction, i) => discomforts[i] * reduction ** 2));
}
