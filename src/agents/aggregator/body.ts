import { InputError } from '../../errors.js';
import { isProgram } from '../../market/contracts.js';
import { cut } from '../../market/curve.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { Body } from '../kit/kind.js';
import { ProgramDay } from './program.js';
import type { AggregatorConfig } from './schema.js';

export interface AggregatorFacts {
  /** MW, as far as is known. */
  readonly capacity: number;
  /** MW already called under contracts, other than a programme's. */
  readonly called: number;
}

export function aggregatorBody(config: AggregatorConfig, knowledge: Knowledge): Body<AggregatorFacts> {
  const { linear, quadratic } = config.disutility;
  const { customers } = config;
  let program = new ProgramDay(customers, knowledge);
  /** MW by interval: those called under a programme, and then those delivered. */
  let inProgram: number[] = [];
  const strategy = knowledge.peers.find((peer) => peer.id === knowledge.id)?.strategy;
  if (config.capacity === undefined && !customers && strategy !== 'enrolled') {
    throw new InputError('capacity is missing. Give the most MW of load reduction that it sells, or its customers');
  }
  if (customers && strategy !== undefined && strategy !== 'enrolled') {
    throw new InputError(`customers would be ignored by the strategy ${strategy}. Set strategy: enrolled`);
  }
  const capacity = (interval: number): number => knowledge.value(config.capacity ?? 0, interval);
  const called = (interval: number): number =>
    Math.max(0, knowledge.exercised('demand-response', interval) - (inProgram[interval] ?? 0));
  const spare = (interval: number): number => Math.max(0, capacity(interval) - called(interval));
  return {
    open: () => ({ opens: ['demand-response'] }),
    steady: () => true,
    vet: (stage, interval, posts) => posts.flatMap((post) => program.vet(stage, interval, post)),
    reducible: (interval) => ({ capacity: capacity(interval), customers: program.offer(interval) }),
    delivered(delivery) {
      inProgram[delivery.interval] = delivery.program;
      program.deliver(delivery);
    },
    talked(interval, mail) {
      for (const item of mail) {
        if (item.type !== 'exercised' || !isProgram(item.contract) || item.contract.seller !== knowledge.id) continue;
        inProgram[interval] = (inProgram[interval] ?? 0) + item.power;
      }
    },
    own: (interval) => ({ capacity: capacity(interval), called: called(interval) }),
    truthful(_stage, product, interval) {
      if (product === 'energy') return [];
      const first = linear + 2 * quadratic * called(interval);
      return [first, 0, first + 2 * quadratic * spare(interval), spare(interval)];
    },
    limit: (_stage, product, interval, order) => (product === 'energy' ? [] : cut(order, 0, spare(interval))),
    close() {
      const { count, hours } = knowledge.today.day;
      let [otherCost, reducedEnergy] = [0, 0];
      for (let interval = 0; interval < count; interval++) {
        const reduction = knowledge.position('demand-response', interval) + called(interval);
        otherCost += (linear + quadratic * reduction) * reduction * hours;
        reducedEnergy += reduction * hours;
      }
      const { discomfort, skippedSlots } = program;
      [program, inProgram] = [new ProgramDay(customers, knowledge), []];
      const metrics = { reducedEnergy, ...(customers && { discomfort, skippedSlots }) };
      return { otherCost: otherCost + discomfort, metrics };
    },
  };
}
