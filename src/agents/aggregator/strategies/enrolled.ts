import { z } from 'zod';
import { InputError } from '../../../errors.js';
import { isProgram, LINEAR_RESPONSE, type Contract } from '../../../market/contracts.js';
import type { Mail, Post } from '../../../market/messages.js';
import { name } from '../../../market/settings/names.js';
import type { Strategy, TalkView } from '../../../market/strategy.js';
import { mean, sum } from '../../../math/statistics.js';
import { allowanceOf, percentilesOf, skipRule } from '../../../theory/demand-response-programs/designs/flexible.js';
import { responseTo } from '../../../theory/demand-response-programs/designs/posted.js';
import { pooled } from '../../../theory/demand-response-programs/slots.js';
import {
  momentsOf,
  offerAt,
  paymentFor,
  responseUnder,
  type LinearTerms,
  type Moments,
} from '../../../theory/demand-response-programs/designs/terms.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { letter, lettersOn, type Letter } from '../../bargaining/program-letters.js';
import { memoryBefore } from '../../kit/memory.js';
import { isTrusted } from '../../bargaining/trust.js';
import type { AggregatorFacts } from '../body.js';
import { discomfortOf, readingAt, type Customers, type Reading } from '../customers.js';
import type { AggregatorConfig } from '../schema.js';

const schema = z
  .strictObject({
    name: z.literal('enrolled'),
    lse: name.optional().describe('The LSE that supplies its customers; by default the only one'),
    skips: z
      .enum(['discomfort', 'mismatch'])
      .default('discomfort')
      .describe(
        'Under LIN+, customers sit out the slots in which this is high. The audit is there to catch `mismatch`',
      ),
  })
  .describe("Speaks for its customers in their LSE's demand response programme");

type Settings = z.output<typeof schema>;

interface Memory {
  /** The recorded slots, until a plan is made from them. */
  history: Reading[];
  /** By customer: its last offer, what that pays an hour, and the percentiles of its discomfort. */
  offers: { terms: LinearTerms; payment: number; percentiles: number[] }[];
  /** Those of the mismatch's size. */
  sizes: number[];
}

/** What a customer knows of itself while it negotiates. */
interface Experience {
  readonly moments: Moments;
  readonly discomfort: number;
  readonly percentiles: number[];
}

function supplierOf({ lse }: Settings, { peers }: Knowledge): string {
  const ids = peers.filter((peer) => peer.kind === 'lse').map((peer) => peer.id);
  if (lse === undefined ? ids.length === 1 : ids.includes(lse)) return lse ?? ids[0];
  const fault = lse === undefined ? 'is missing' : `is "${lse}", which is no LSE`;
  throw new InputError(`strategy.lse ${fault}. ${ids.length > 0 ? `Choose from ${ids.join(', ')}` : 'Add an LSE'}`);
}

/** Hands over the last `slots` recorded, as a series for each customer, and forgets them all. */
function takeHistory(memory: Memory, slots?: number): Record<keyof Reading, number[][]> {
  const all = memoryBefore(memory).history;
  if (all.length < (slots ?? 1)) throw new Error(`it was asked to plan on more than the ${all.length} slots recorded`);
  const history = all.slice(-(slots ?? all.length));
  memory.history = [];
  const byCustomer = (key: keyof Reading): number[][] => all[0][key].map((_, i) => history.map((one) => one[key][i]));
  return { deviations: byCustomer('deviations'), discomforts: byCustomer('discomforts') };
}

function enrolledStrategy(
  settings: Settings,
  customers: Customers,
  knowledge: Knowledge,
): Strategy<AggregatorFacts, Memory> {
  const lse = supplierOf(settings, knowledge);
  const gaming = settings.skips === 'mismatch';
  const trusted = isTrusted(knowledge, lse, 'lin', 'lin-plus');
  // These last no longer than a day.
  let [borne, answered] = [0, -1];
  let recorded: Reading[] | undefined;
  let experience: Experience[] = [];
  let deal: { contract: Contract; terms: LinearTerms[]; skips: ((value: number) => boolean)[] } | undefined;

  /** Records and terms are by customer, so a fork must keep their number. */
  function enrol({ history, offers }: Memory): Post[] {
    const count = Array.isArray(customers) ? customers.length : customers.count;
    const known = history.at(0)?.deviations.length ?? (offers.length || count);
    if (known !== count) throw new Error(`it has ${count} customers, but a programme for ${known}. Make a new run`);
    return [letter(lse, 'enrol', {})];
  }

  function negotiate(mail: readonly Mail[], memory: Memory): Post[] {
    const posts: Post[] = [];
    if (lettersOn('record', mail).length > 0) recorded = [];
    for (const { peer } of lettersOn('survey', mail)) {
      posts.push(letter(peer, 'supply', { slope: responseTo(1, pooled(takeHistory(memory).discomforts.map(mean))) }));
    }
    for (const { peer, mismatch } of lettersOn('history', mail)) {
      const { deviations, discomforts } = takeHistory(memory, mismatch.length);
      experience = deviations.map((deviation, i) => ({
        moments: momentsOf(mismatch, deviation),
        discomfort: mean(discomforts[i]),
        percentiles: percentilesOf(discomforts[i]),
      }));
      memory.sizes = percentilesOf(mismatch.map(Math.abs));
      posts.push(letter(peer, 'readings', { deviations }));
    }
    for (const { peer, prices } of lettersOn('prices', mail)) {
      const offers = experience.map(({ moments, discomfort, percentiles }, i) => {
        const terms = offerAt(moments, prices[i], discomfort);
        return { terms, payment: paymentFor(terms, prices[i]), percentiles };
      });
      memory.offers = offers;
      posts.push(letter(peer, 'offers', { terms: offers.map((offer) => offer.terms) }));
    }
    return posts;
  }

  /** A posted price binds nobody. A linear contract must pay for the whole day what the customers were quoted. */
  function consider(contract: Contract, { offers, sizes }: Memory): Post[] {
    const { count, hours } = knowledge.today.day;
    const { buyer, premium, strike, window } = contract;
    if (deal || buyer !== lse || !isProgram(contract) || premium < 0 || strike < 0) return [];
    const owed = sum(offers.map((offer) => offer.payment)) * count * hours;
    const agreed = offers.length > 0 && window[1] - window[0] === count && premium >= owed * (1 - 1e-9);
    if (contract.type === LINEAR_RESPONSE && !agreed) return [];
    const allowance = allowanceOf(contract.details?.commitment ?? 1, count);
    const random = knowledge.stream('ties');
    const skips = offers.map(({ percentiles }) => skipRule(gaming ? sizes : percentiles, allowance, count, random));
    deal = { contract, terms: offers.map((offer) => offer.terms), skips };
    return [{ type: 'accept', contract: contract.id }];
  }

  function respond({ mismatch, price = 0 }: Letter<'signal'>, reading: Reading): Letter<'response'> {
    const { deviations, discomforts } = reading;
    const { hours } = knowledge.today.day;
    if (deal?.contract.type !== LINEAR_RESPONSE) {
      const reductions = discomforts.map((discomfort) => responseTo(price, discomfort));
      return { reductions, skipped: [], asks: price * sum(reductions) * hours };
    }
    const out = deal.skips.map((skips, i) => skips(gaming ? Math.abs(mismatch) : discomforts[i]));
    const reductions = deal.terms.map((terms, i) => (out[i] ? 0 : responseUnder(terms, mismatch, deviations[i])));
    const skipped = [...out.keys()].filter((i) => out[i]);
    // They cannot check the mismatch, so a signal that may be false gets no more from them than the premium pays for.
    const cost = discomfortOf(reading, reductions) * hours;
    if (!trusted && borne + cost > deal.contract.premium) return { reductions: reductions.map(() => 0), skipped };
    borne += cost;
    return { reductions, skipped };
  }

  function operate({ interval, round }: TalkView<AggregatorFacts>, mail: readonly Mail[]): Post[] {
    const reading = readingAt(customers, knowledge, interval);
    if (round === 0) {
      recorded?.push(reading);
      return [letter(lse, 'meter', { deviation: sum(reading.deviations) })];
    }
    if (!deal) return [];
    const { id } = deal.contract;
    const signals = lettersOn('signal', mail).slice(0, answered === interval ? 0 : 1);
    if (signals.length > 0) answered = interval;
    const audits = trusted ? lettersOn('audit', mail) : [];
    return [
      ...signals.map((signal) => letter(lse, 'response', respond(signal, reading))),
      ...audits.map(({ penalty }): Post => ({ type: 'pay', contract: id, amount: penalty })),
    ];
  }

  return {
    memory: { history: [], offers: [], sizes: [] },
    steady: true,
    order: (view) => view.truthful,
    talks: ['contracting', 'real-time'],
    talk(view, memory) {
      const letters = view.mail.filter((item) => item.type === 'letter' && item.from === lse);
      if (view.stage !== 'contracting') return view.stage === 'real-time' ? operate(view, letters) : [];
      if (view.round === 0) return enrol(memoryBefore(memory));
      const proposals = view.mail.flatMap((item) => (item.type === 'proposed' ? [item.contract] : []));
      return [
        ...negotiate(letters, memory),
        ...proposals.flatMap((contract) => consider(contract, memoryBefore(memory))),
      ];
    },
    learn(_review, memory) {
      if (recorded) memory.history = [...memoryBefore(memory).history, ...recorded];
      [recorded, experience, deal, borne, answered] = [undefined, [], undefined, 0, -1];
    },
  };
}

export const enrolled: StrategyDefinition<AggregatorConfig, AggregatorFacts, Settings> = {
  schema,
  create(settings, { customers }, knowledge) {
    if (!customers) throw new InputError('customers is missing. The strategy enrolled speaks for them');
    return enrolledStrategy(settings, customers, knowledge);
  },
};
