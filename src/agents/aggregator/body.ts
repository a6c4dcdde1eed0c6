import { cut } from '../../market/curve.js';
import type { Desk } from '../kit/desk.js';
import type { Body } from '../kit/kind.js';
import type { AggregatorConfig } from './schema.js';

export interface AggregatorFacts {
  /** MW, as far as is known. */
  readonly capacity: number;
  /** MW already called under contracts. */
  readonly called: number;
}

export function aggregatorBody(config: AggregatorConfig, desk: Desk): Body<AggregatorFacts> {
  const { linear, quadratic } = config.disutility;
  const called = (interval: number): number => desk.exercised('demand-response', interval);
  const spare = (interval: number): number => Math.max(0, desk.value(config.capacity, interval) - called(interval));
  return {
    open: () => ({ opens: ['demand-response'] }),
    steady: () => true,
    own: (interval) => ({ capacity: desk.value(config.capacity, interval), called: called(interval) }),
    truthful(_stage, product, interval) {
      if (product === 'energy') return [];
      const first = linear + 2 * quadratic * called(interval);
      return [first, 0, first + 2 * quadratic * spare(interval), spare(interval)];
    },
    limit: (_stage, product, interval, order) => (product === 'energy' ? [] : cut(order, 0, spare(interval))),
    close() {
      const { count, hours } = desk.today.day;
      let [otherCost, reducedEnergy] = [0, 0];
      for (let interval = 0; interval < count; interval++) {
        const reduction = desk.position('demand-response', interval) + called(interval);
        otherCost += (linear + quadratic * reduction) * reduction * hours;
        reducedEnergy += reduction * hours;
      }
      return { otherCost, metrics: { reducedEnergy } };
    },
  };
}
