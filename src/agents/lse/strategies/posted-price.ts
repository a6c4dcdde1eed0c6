import { z } from 'zod';
import { POSTED_PRICE } from '../../../market/contracts.js';
import { sum } from '../../../math/statistics.js';
import { bestCapacity, postedPrice, postedResponses } from '../../../theory/demand-response-programs/designs/posted.js';
import { largestSize, type Costs } from '../../../theory/demand-response-programs/slots.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { letter } from '../../bargaining/program-letters.js';
import { isTrusted } from '../../bargaining/trust.js';
import type { LseFacts } from '../body.js';
import type { LseConfig } from '../schema.js';
import { benefitOf, type Benefit } from './benefit.js';
import { answers, costsOf, historyDays, programStrategy, upTo } from './program.js';

interface Plan {
  readonly capacity: number;
  /** The customers' pooled discomfort, as estimated from history. */
  readonly believed: number;
  /** Plans in older memories lack it. */
  readonly benefit?: Benefit;
}

function postsPrices(
  name: string,
  description: string,
  capacityFor: (mismatch: readonly number[], believed: number, costs: Costs) => number,
): StrategyDefinition<LseConfig, LseFacts, { name: string; historyDays: number }> {
  return {
    schema: z.strictObject({ name: z.literal(name), historyDays }).describe(description),
    create(settings, config, knowledge) {
      const costs = costsOf(config, knowledge);
      return programStrategy<Plan>(settings, config, knowledge, {
        *plan(mismatch, aggregators) {
          const mail = yield aggregators.map((id) => letter(id, 'survey', {}));
          const believed = 1 / (2 * sum(answers('supply', aggregators, mail).map(({ slope }) => slope)));
          const capacity = capacityFor(mismatch, believed, costs);
          const slots = Float64Array.from(mismatch);
          const responses = postedResponses(
            slots,
            () => believed,
            slots.map(() => believed),
            capacity,
            costs,
          );
          return { believed, capacity, benefit: benefitOf(slots, responses, capacity, costs) };
        },
        terms: ({ capacity }) => ({ type: POSTED_PRICE, premium: 0, details: { capacity } }),
        signal: (plan, mismatch) => ({ mismatch, price: postedPrice(mismatch, plan.believed, plan.capacity, costs) }),
        take(_plan, { id, seller }, slots) {
          const { signal, response } = slots[slots.length - 1];
          const offered = sum(response!.reductions);
          const power = isTrusted(knowledge, seller, 'enrolled') ? offered : upTo(signal.mismatch, offered);
          const fee = Math.max(0, (signal.price ?? 0) * power) * knowledge.today.day.hours;
          return [{ type: 'exercise', contract: id, power, fee }];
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
