import { leastAt, mostAt, type Curve } from '../../../market/curve.js';
import { storedAfter } from '../../../market/limits.js';
import { priceOutlook } from '../../../market/forecast/outlook.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { Valuation } from '../body.js';
import type { StorageConfig } from '../schema.js';
import { limitOrder, worthByInterval, type Worth } from './value.js';

/** Buys below and sells above what stored energy is worth at the prices that it expects. */
export function arbitrage(config: StorageConfig, knowledge: Knowledge): Valuation {
  const { priceForecast } = config;
  let expected: readonly number[] | undefined;
  let plan: Curve[] = [];
  let worths: Worth[] | undefined;

  /** Today's prices are now the best forecast of today and, failing any other, of tomorrow. */
  function afterDayAhead(): Worth[] {
    const { prices } = knowledge.dayAhead;
    const { clock, hours } = knowledge.today.day;
    const known = prices.filter((price) => price !== null);
    const better = clock.map((_, i) => prices[i] ?? expected?.[i] ?? known[i % known.length]);
    return expected || known.length > 0 ? worthByInterval(config, better, hours) : [];
  }

  return {
    // Each day-ahead order starts from the charge that the earlier ones would leave at the expected prices.
    open(store, stored) {
      const { clock, count, hours } = knowledge.today.day;
      expected =
        priceForecast === undefined
          ? priceOutlook(knowledge.today)
          : clock.map((_, i) => knowledge.value(priceForecast, i));
      [plan, worths] = [[], undefined];
      if (!expected) return;
      const ahead = worthByInterval(config, expected, hours);
      for (let i = 0, level = stored; i < count; i++) {
        const order = (plan[i] = limitOrder(config, ahead[i], level, hours));
        // Where it is indifferent, it is taken to trade halfway.
        level = storedAfter(store, level, (leastAt(order, expected[i]) + mostAt(order, expected[i])) / 2, hours);
      }
    },
    order(stage, interval, stored) {
      if (stage === 'day-ahead') return plan[interval] ?? [];
      const worth = (worths ??= afterDayAhead())[interval];
      return worth ? limitOrder(config, worth, stored, knowledge.today.day.hours) : [];
    },
  };
}
