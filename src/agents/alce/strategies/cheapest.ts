import { z } from 'zod';
import { addCurves, buy } from '../../../market/curve.js';
import type { Strategy } from '../../../market/strategy.js';
import { extent, sum } from '../../../math/statistics.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { expectedPrices, todaysPath } from '../../forecasting/price-paths.js';
import { take } from '../../flexible-load/allocation.js';
import type { AlceFacts } from '../body.js';
import { dayLoad, isOpen, powersNow } from '../schedule.js';
import type { AlceConfig } from '../schema.js';

/** Buys a day ahead what is cheapest at the outlook's prices, and plans what is left anew in every interval. */
export function cheapestOrders(knowledge: Knowledge): Strategy<AlceFacts, unknown>['order'] {
  let planned: number[] = [];
  return ({ stage, interval, own, today: { day } }) => {
    if (stage === 'day-ahead') {
      if (interval === 0) {
        const { dayAhead } = todaysPath(knowledge);
        planned = dayLoad(own.tasks, day, (i) => dayAhead[i]);
      }
      return take(own.fixed + planned[interval], knowledge.rules);
    }
    const open = own.tasks.filter((task) => isOpen(task, interval));
    if (open.length === 0) return take(own.fixed, knowledge.rules);
    const expected = expectedPrices(todaysPath(knowledge), interval);
    const powers = powersNow(own.tasks, day, interval, (i) => expected[i]);
    own.prefer(powers);
    // Above the dearest price still to come, whatever can wait had better.
    const dearest = extent(expected.slice(interval, extent(open.map((task) => task.to))[1]))[1];
    const limit = Math.max(knowledge.rules.priceFloor, dearest);
    return addCurves(take(own.fixed, knowledge.rules), buy(sum(powers), limit));
  };
}

export const cheapest: StrategyDefinition<AlceConfig, AlceFacts> = {
  schema: z
    .strictObject({ name: z.literal('cheapest') })
    .describe('Runs each load when it expects prices to be lowest'),
  create: (_settings, _config, knowledge) => ({ order: cheapestOrders(knowledge) }),
};
