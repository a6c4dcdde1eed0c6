import { InputError } from '../../errors.js';
import { cut } from '../../market/curve.js';
import type { Desk } from '../kit/desk.js';
import type { Body } from '../kit/kind.js';
import { customerAccounts } from './customers.js';
import type { AggregatorConfig } from './schema.js';

export interface AggregatorFacts {
  /** MW, as far as is known. */
  readonly capacity: number;
  /** MW already called under contracts, other than a programme's. */
  readonly called: number;
}

export function aggregatorBody(config: AggregatorConfig, desk: Desk): Body<AggregatorFacts> {
  const { linear, quadratic } = config.disutility;
  const customers = config.customers && customerAccounts(config.customers, desk);
  const strategy = desk.peers.find((peer) => peer.id === desk.id)?.strategy ?? 'enrolled';
  if (customers && strategy !== 'enrolled') {
    throw new InputError(`customers would be ignored by the strategy ${strategy}. Set strategy: enrolled`);
  }
  const called = (interval: number): number =>
    desk.exercised('demand-response', interval) - (customers?.called(interval) ?? 0);
  const spare = (interval: number): number => Math.max(0, desk.value(config.capacity, interval) - called(interval));
  return {
    open: () => ({ opens: ['demand-response'] }),
    steady: () => true,
    talked: customers?.talked,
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
      const program = customers?.close();
      return { otherCost: otherCost + (program?.discomfort ?? 0), metrics: { reducedEnergy, ...program } };
    },
  };
}
