import { z } from 'zod';
import { sum } from '../../../math/statistics.js';
import { bestCapacity, postedPrice } from '../../../theory/demand-response-programs/posted.js';
import { largestSize, type Costs } from '../../../theory/demand-response-programs/slots.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { letter, POSTED_PRICE } from '../../shared/program-letters.js';
import type { LseFacts } from '../body.js';
import type { LseConfig } from '../schema.js';
import { answers, costsOf, historyDays, programStrategy } from './program.js';

interface Plan {
  readonly capacity: number;
  /** The customers' pooled discomfort, as estimated from history. */
  readonly believed: number;
}

function postsPrices(
  name: string,
  description: string,
  capacityFor: (mismatch: readonly number[], believed: number, costs: Costs) => number,
): StrategyDefinition<LseConfig, LseFacts, { name: string; historyDays: number }> {
  return {
    schema: z.strictObject({ name: z.literal(name), historyDays }).describe(description),
    create(settings, config, desk) {
      const costs = costsOf(config, desk);
      return programStrategy<Plan>(settings, config, desk, {
        *plan(mismatch, aggregators) {
          const mail = yield aggregators.map((id) => letter(id, 'survey', {}));
          const believed = 1 / (2 * sum(answers('supply', aggregators, mail).map(({ slope }) => slope)));
          return { believed, capacity: capacityFor(mismatch, believed, costs) };
        },
        terms: ({ capacity }) => ({ type: POSTED_PRICE, premium: 0, details: { capacity } }),
        signal: (plan, mismatch) => ({ mismatch, price: postedPrice(mismatch, plan.believed, plan.capacity, costs) }),
        settle(_plan, contract, power, slots) {
          const { price = 0 } = slots[slots.length - 1].signal;
          return [{ type: 'pay', contract: contract.id, amount: Math.max(0, price * power) * desk.today.day.hours }];
        },
      });
    },
  };
}

export const seq = postsPrices(
  'seq',
  'Holds capacity for the worst mismatch on record, and posts a price for demand response in each slot',
  largestSize,
);

export const pred = postsPrices(
  'pred',
  'Posts a price for demand response in each slot, and holds the capacity that is cheapest with it',
  (mismatch, believed, costs) => bestCapacity(mismatch, () => believed, costs),
);
