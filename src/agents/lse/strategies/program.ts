// What SEQ, PRED, LIN and LIN+ share: record the mismatch, plan once, then sign each day and signal each slot.
import { z } from 'zod';
import { InputError } from '../../../errors.js';
import { isProgram, type Contract, type Terms } from '../../../market/contracts.js';
import type { Mail, Post } from '../../../market/messages.js';
import type { Strategy, TalkView } from '../../../market/strategy.js';
import { clamp, sum } from '../../../math/statistics.js';
import type { Costs } from '../../../theory/demand-response-programs/slots.js';
import type { Knowledge } from '../../kit/knowledge.js';
import { letter, lettersOn, type Letter, type Topic } from '../../bargaining/program-letters.js';
import { memoryBefore } from '../../kit/memory.js';
import { isKind, isTrusted } from '../../bargaining/trust.js';
import { mismatchAt, metersIn } from '../balancing.js';
import type { LseFacts } from '../body.js';
import type { LseConfig } from '../schema.js';
import { losesToday, type Benefit } from './benefit.js';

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
  /** By customer, from an aggregator that is not `enrolled`. */
  readonly deviations: readonly number[];
  /** Absent if none came. */
  response?: Letter<'response'>;
}

/** By aggregator other than those `enrolled`, slot and customer: what the LSE itself has seen of the meters. */
export type Meters = Readonly<Record<string, readonly (readonly number[])[]>>;

/** What sets one programme apart. `Plan` is plain data. */
export interface Design<Plan> {
  /** Yields each round's letters, and takes the mail that answers them. */
  plan(
    mismatch: readonly number[],
    aggregators: readonly string[],
    meters: Meters,
  ): Generator<Post[], Plan, readonly Mail[]>;
  terms(plan: Plan, aggregator: string): Pick<Terms, 'type' | 'premium' | 'details'>;
  signal(plan: Plan, mismatch: number): Letter<'signal'>;
  /** The call that follows a response, and any pay. It is the last of the day's `slots` so far. */
  take(plan: Plan, contract: Contract, slots: readonly Slot[]): Post[];
}

interface Memory<Plan> {
  days: number;
  mismatch: number[];
  meters?: Meters;
  plan?: Plan;
}

/** As much of a response as lies between nothing and what was `wanted`, which may be negative. */
export function upTo(wanted: number, response: number): number {
  return clamp(response, Math.min(0, wanted), Math.max(0, wanted));
}

export function costsOf({ balancing }: LseConfig, knowledge: Knowledge): Costs {
  if (!balancing) throw new InputError('balancing is missing. A programme weighs its capacityCost and mismatchCost');
  if (!knowledge.peers.some(({ kind, strategy = 'enrolled' }) => kind === 'aggregator' && strategy === 'enrolled')) {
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

export function programStrategy<Plan extends { readonly benefit?: Benefit }>(
  settings: { readonly historyDays: number },
  config: LseConfig,
  knowledge: Knowledge,
  design: Design<Plan>,
): Strategy<LseFacts, Memory<Plan>> {
  // These last no longer than a day.
  let aggregators: string[] = [];
  let planning: ReturnType<Design<Plan>['plan']> | undefined;
  let due = 0;
  let declined = false;
  let mismatch: number[] = [];
  let meters = new Map<string, (readonly number[])[]>();
  let slots = new Map<string, Slot[]>();
  /** The present interval's slots, until they are answered. */
  let awaited = { interval: -1, slots: new Map<string, Slot>() };

  function proposals(plan: Plan): Post[] {
    declined = plan.benefit !== undefined && losesToday(plan.benefit, config, knowledge);
    if (declined) return [];
    return aggregators.map((seller) => ({
      type: 'propose',
      terms: {
        ...design.terms(plan, seller),
        product: 'demand-response',
        seller,
        buyer: knowledge.id,
        window: [0, knowledge.today.day.count],
        power: [-ANY_POWER, ANY_POWER],
        strike: 0,
      },
    }));
  }

  function contract({ mail, round }: TalkView<LseFacts>, memory: Memory<Plan>): Post[] {
    const known = memoryBefore(memory);
    const enrolled = [...new Set(lettersOn('enrol', mail).map(({ peer }) => peer))].filter((id) =>
      isKind(knowledge, id, 'aggregator'),
    );
    if (enrolled.length > 0 && aggregators.length === 0) {
      aggregators = enrolled;
      if (known.plan) return proposals(known.plan);
      if (known.days < settings.historyDays) return enrolled.map((id) => letter(id, 'record', {}));
      planning = design.plan(known.mismatch, enrolled, known.meters ?? {});
    }
    // Planning takes a letter and its answer at a time, and any mail in between is no answer.
    const step = planning && round >= due ? planning.next(mail) : undefined;
    if (step) due = round + 2;
    if (!step?.done) return step?.value ?? [];
    planning = undefined;
    Object.assign(memory, { plan: step.value, mismatch: [], meters: {} });
    return proposals(step.value);
  }

  /** The first meters to come in an interval set its mismatch and its signal. */
  function signal({ interval, mail, contracts }: TalkView<LseFacts>, plan: Plan | undefined): Post[] {
    const read = metersIn(mail, knowledge);
    for (const { peer, deviations } of read) {
      if (!meters.has(peer) && !isTrusted(knowledge, peer, 'enrolled')) meters.set(peer, []);
      if (deviations) meters.get(peer)![interval] = deviations;
    }
    if (read.length === 0 || awaited.interval === interval) return [];
    awaited = { interval, slots: new Map() };
    mismatch[interval] = mismatchAt(config, knowledge, interval, sum(read.map(({ deviation }) => deviation)));
    if (!plan) return [];
    const body = design.signal(plan, mismatch[interval]);
    return contracts.filter(isProgram).map(({ seller }) => {
      const slot = { signal: body, deviations: meters.get(seller)?.[interval] ?? [] };
      awaited.slots.set(seller, slot);
      const soFar = slots.get(seller) ?? [];
      slots.set(seller, soFar);
      // A slot in which no meter was read had no signal, but a response was owed all the same.
      while (soFar.length < interval) {
        soFar.push({ signal: design.signal(plan, mismatchAt(config, knowledge, soFar.length, 0)), deviations: [] });
      }
      soFar.push(slot);
      return letter(seller, 'signal', body);
    });
  }

  function take({ interval, mail, contracts }: TalkView<LseFacts>, plan: Plan): Post[] {
    return lettersOn('response', mail).flatMap(({ peer, ...response }) => {
      const slot = awaited.interval === interval && awaited.slots.get(peer);
      if (!slot) return [];
      awaited.slots.delete(peer);
      slot.response = response;
      const held = contracts.find((one) => isProgram(one) && one.seller === peer)!;
      return design.take(plan, held, slots.get(peer)!);
    });
  }

  /** Adds the day to its history. A meter that was not read counts as 0. */
  function remember(memory: Memory<Plan>): void {
    const known = memoryBefore(memory);
    const { times } = knowledge.today.day;
    memory.days++;
    memory.mismatch = [...known.mismatch, ...times.map((_, i) => mismatch[i] ?? mismatchAt(config, knowledge, i, 0))];
    for (const [id, today] of meters) {
      const before = known.mismatch.map((_, slot) => known.meters?.[id]?.[slot] ?? []);
      memory.meters = { ...memory.meters, [id]: [...before, ...times.map((_, i) => today[i] ?? [])] };
    }
  }

  return {
    memory: { days: 0, mismatch: [] },
    get warning() {
      if (declined) return 'it has days without its programme, whose response would cost more in energy than it saves';
      return aggregators.length === 0 ? 'no aggregator enrolled in its programme. Check their strategy.lse' : undefined;
    },
    steady: true,
    order: (view) => view.truthful,
    plan() {
      [aggregators, planning, due, mismatch, meters, slots] = [[], undefined, 0, [], new Map(), new Map()];
      awaited = { interval: -1, slots: new Map() };
    },
    talk(view, memory) {
      if (view.stage === 'contracting') return contract(view, memory);
      const { plan } = memoryBefore(memory);
      return [...signal(view, plan), ...(plan ? take(view, plan) : [])];
    },
    learn(_review, memory) {
      if (!memory.plan && mismatch.length > 0) remember(memory);
    },
  };
}
