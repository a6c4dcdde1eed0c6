// What SEQ, PRED, LIN and LIN+ share: record the mismatch, plan once, then sign each day and signal each slot.
import { z } from 'zod';
import { InputError } from '../../../errors.js';
import type { Contract, Terms } from '../../../market/contracts.js';
import type { Mail, Post } from '../../../market/messages.js';
import type { Strategy, TalkView } from '../../../market/strategy.js';
import { sum } from '../../../math/statistics.js';
import type { Costs } from '../../../theory/demand-response-programs/slots.js';
import type { Desk } from '../../kit/desk.js';
import { isProgram, letter, lettersOn, type Letter, type Topic } from '../../shared/program-letters.js';
import { recall } from '../../shared/recall.js';
import { mismatchAt } from '../balancing.js';
import type { LseFacts } from '../body.js';
import type { LseConfig } from '../schema.js';

/** A programme sets no limit to the response, but a contract must name one. */
const ANY_POWER = 1e12;

export const historyDays = z
  .int()
  .min(1)
  .default(7)
  .describe("The run's first days, which have no programme: it is planned on them");

/** One slot under a contract with one aggregator. */
export interface Slot {
  readonly signal: Letter<'signal'>;
  readonly skipped: readonly number[];
}

/** What sets one programme apart. `Plan` is plain data. */
export interface Design<Plan> {
  /** Yields each round's letters, and takes the mail that answers them. */
  plan(mismatch: readonly number[], aggregators: readonly string[]): Generator<Post[], Plan, readonly Mail[]>;
  terms(plan: Plan, aggregator: string): Pick<Terms, 'type' | 'premium' | 'details'>;
  signal(plan: Plan, mismatch: number): Letter<'signal'>;
  /** What follows a response of `power` MW, given the day's slots up to and with the present one. */
  settle(plan: Plan, contract: Contract, power: number, slots: readonly Slot[]): Post[];
}

interface Memory<Plan> {
  days: number;
  mismatch: number[];
  plan?: Plan;
}

export function costsOf({ balancing }: LseConfig, desk: Desk): Costs {
  if (!balancing) throw new InputError('balancing is missing. A programme weighs its capacityCost and mismatchCost');
  if (!desk.peers.some(({ kind, strategy = 'enrolled' }) => kind === 'aggregator' && strategy === 'enrolled')) {
    throw new InputError('strategy is a programme, but has no customers. Add an aggregator with the strategy enrolled');
  }
  return balancing;
}

/** Each aggregator's letter on a topic, in their order. */
export function answers<T extends Topic>(topic: T, aggregators: readonly string[], mail: readonly Mail[]): Letter<T>[] {
  const letters = lettersOn(topic, mail);
  return aggregators.map((id) => {
    const answer = letters.find(({ peer }) => peer === id);
    if (!answer) throw new Error(`"${id}" enrolled in its programme, but sent no ${topic} when asked`);
    return answer;
  });
}

export function programStrategy<Plan>(
  settings: { readonly historyDays: number },
  config: LseConfig,
  desk: Desk,
  design: Design<Plan>,
): Strategy<LseFacts, Memory<Plan>> {
  // These last no longer than a day.
  let aggregators: string[] = [];
  let planning: ReturnType<Design<Plan>['plan']> | undefined;
  let mismatch: number[] = [];
  let slots = new Map<string, Slot[]>();

  function proposals(plan: Plan): Post[] {
    return aggregators.map((seller) => ({
      type: 'propose',
      terms: {
        ...design.terms(plan, seller),
        product: 'demand-response',
        seller,
        buyer: desk.id,
        window: [0, desk.today.day.count],
        power: [-ANY_POWER, ANY_POWER],
        strike: 0,
      },
    }));
  }

  function contract({ mail }: TalkView<LseFacts>, memory: Memory<Plan>): Post[] {
    const known = recall(memory);
    const enrolled = lettersOn('enrol', mail).map(({ peer }) => peer);
    if (enrolled.length > 0) {
      aggregators = enrolled;
      if (known.plan) return proposals(known.plan);
      if (known.days < settings.historyDays) return enrolled.map((id) => letter(id, 'record', {}));
      planning = design.plan(known.mismatch, enrolled);
    }
    const step = planning?.next(mail);
    if (!step?.done) return step?.value ?? [];
    planning = undefined;
    Object.assign(memory, { plan: step.value, mismatch: [] });
    return proposals(step.value);
  }

  function operate({ interval, mail, contracts }: TalkView<LseFacts>, plan: Plan | undefined): Post[] {
    const meters = lettersOn('meter', mail);
    if (meters.length > 0) mismatch[interval] = mismatchAt(config, desk, interval, sum(meters.map((m) => m.deviation)));
    if (!plan) return [];
    const signal = design.signal(plan, mismatch[interval]);
    const signed = contracts.filter(isProgram);
    if (meters.length > 0) return signed.map(({ seller }) => letter(seller, 'signal', signal));
    return lettersOn('response', mail).flatMap(({ peer, reductions, skipped }): Post[] => {
      const held = signed.find(({ seller }) => seller === peer);
      if (!held) return [];
      const soFar = slots.get(peer) ?? [];
      slots.set(peer, soFar);
      soFar.push({ signal, skipped });
      const power = sum(reductions);
      return [{ type: 'exercise', contract: held.id, power }, ...design.settle(plan, held, power, soFar)];
    });
  }

  return {
    memory: { days: 0, mismatch: [] },
    get warning() {
      return aggregators.length === 0 ? 'no aggregator enrolled in its programme. Check their strategy.lse' : undefined;
    },
    steady: true,
    order: (view) => view.truthful,
    plan() {
      [aggregators, planning, mismatch, slots] = [[], undefined, [], new Map()];
    },
    talk: (view, memory) =>
      view.stage === 'contracting' ? contract(view, memory) : operate(view, recall(memory).plan),
    learn(_review, memory) {
      if (memory.plan || mismatch.length === 0) return;
      memory.days++;
      memory.mismatch = [...recall(memory).mismatch, ...mismatch];
    },
  };
}
