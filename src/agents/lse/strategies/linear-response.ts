import { z } from 'zod';
import { LINEAR_RESPONSE } from '../../../market/contracts.js';
import type { Mail, Post } from '../../../market/messages.js';
import { sum } from '../../../math/statistics.js';
import { negotiate } from '../../../theory/demand-response-programs/designs/agreement.js';
import { allowanceOf, auditor } from '../../../theory/demand-response-programs/designs/flexible.js';
import { linearPlanner } from '../../../theory/demand-response-programs/designs/linear.js';
import { commitment, cost } from '../../../theory/demand-response-programs/schema.js';
import type { Costs } from '../../../theory/demand-response-programs/slots.js';
import { paymentFor, responseUnder, type LinearTerms } from '../../../theory/demand-response-programs/designs/terms.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { letter, type Letter } from '../../bargaining/program-letters.js';
import { isTrusted } from '../../bargaining/trust.js';
import type { LseFacts } from '../body.js';
import type { LseConfig } from '../schema.js';
import { benefitOf, type Benefit } from './benefit.js';
import { earnedShare, performance } from './performance.js';
import { answers, costsOf, historyDays, programStrategy, type Design, type Meters, type Slot } from './program.js';

const firm = z
  .strictObject({ name: z.literal('lin'), historyDays })
  .describe('Agrees a linear contract with each enrolled customer, by exchanging prices and quantities');

const flexible = z
  .strictObject({
    name: z.literal('lin-plus'),
    historyDays,
    commitment: commitment.default(0.8).describe("The share of each day's slots in which a customer must respond"),
    auditLimit: z
      .number()
      .min(0)
      .default(3)
      .describe('A customer fails if the mismatch in the slots that it skipped is this many standard errors too large'),
    penalty: cost.default(1).describe("What a failed audit costs a customer, in multiples of the day's payment"),
  })
  .describe('As lin, but each customer may sit out some slots, and is audited daily');

type Flexibility = Omit<z.output<typeof flexible>, 'name' | 'historyDays'>;

interface Plan {
  readonly capacity: number;
  /** For each aggregator, what each of its customers is paid an hour. */
  readonly payments: readonly (readonly [string, readonly number[]])[];
  /** By aggregator other than those `enrolled`: its customers' terms, by which it is paid when the day is over. */
  readonly checked?: readonly (readonly [string, readonly LinearTerms[]])[];
  /** Plans in older memories lack it. */
  readonly benefit?: Benefit;
}

function* agreeByLetter(
  mismatch: readonly number[],
  aggregators: readonly string[],
  meters: Meters,
  costs: Costs,
  knowledge: Knowledge,
): Generator<Post[], Plan, readonly Mail[]> {
  const readings = answers('readings', aggregators, yield aggregators.map((id) => letter(id, 'history', { mismatch })));
  const trusted = (id: string): boolean => isTrusted(knowledge, id, 'enrolled');
  const seen = (id: string, customer: number): number[] =>
    mismatch.map((_, slot) => meters[id]?.[slot]?.[customer] ?? 0);
  const deviations = aggregators.flatMap((id, k) =>
    readings[k].deviations.map((values, customer) => Float64Array.from(trusted(id) ? values : seen(id, customer))),
  );
  if (deviations.some((values) => values.length !== mismatch.length)) {
    throw new Error(`it was sent readings that do not cover the ${mismatch.length} slots of its history`);
  }
  const owners = readings.flatMap((one, k) => one.deviations.map(() => aggregators[k]));
  const partOf = <T>(id: string, values: readonly T[]): T[] => values.filter((_, i) => owners[i] === id);

  const slots = Float64Array.from(mismatch);
  const planner = linearPlanner(slots, deviations);
  const negotiation = negotiate(planner, costs);
  let step = negotiation.next();
  while (!step.done) {
    const quoted = step.value;
    const mail = yield aggregators.map((id) => letter(id, 'prices', { prices: partOf(id, quoted) }));
    const offers = answers('offers', aggregators, mail).flatMap(({ terms }, k) => {
      const { length } = readings[k].deviations;
      if (terms.length !== length)
        throw new Error(`"${aggregators[k]}" sent ${terms.length} offers for ${length} customers`);
      return terms;
    });
    step = negotiation.next(offers);
  }
  const { terms: offered, wanted, prices, converged } = step.value;
  // Offers that never came round to what it wanted bind it to no more than that.
  const terms = offered.map((own, i) => (converged || trusted(owners[i]) ? own : wanted[i]));
  const payments = terms.map((own, i) => paymentFor(own, prices[i]));
  const capacity = planner.capacity(terms);
  const total = slots.map((value, slot) => sum(terms.map((own, i) => responseUnder(own, value, deviations[i][slot]))));
  // A customer is paid twice its expected discomfort.
  const discomfort = Float64Array.of(sum(payments) / 2);
  return {
    capacity,
    benefit: benefitOf(slots, { total, discomfort }, capacity, costs),
    payments: aggregators.map((id) => [id, partOf(id, payments)]),
    checked: aggregators.filter((id) => !trusted(id)).map((id) => [id, partOf(id, terms)]),
  };
}

/** A customer fails by skipping more than its allowance, or by skipping just when the mismatch is large. */
function audit(
  slots: readonly Slot[],
  payments: readonly number[],
  rules: Flexibility,
  allowance: number,
): Letter<'audit'> {
  const skips = payments.map((): number[] => []);
  slots.forEach(({ response }, slot) =>
    new Set(response?.skipped).forEach((customer) => skips.at(customer)?.push(slot)),
  );
  const scores = skips.map(auditor(slots.map(({ signal }) => signal.mismatch)));
  const failed = [...scores.keys()].filter((i) => scores[i] > rules.auditLimit || skips[i].length > allowance);
  return { scores, failed, penalty: rules.penalty * sum(failed.map((i) => payments[i])) };
}

function linearDesign(costs: Costs, knowledge: Knowledge, flexibility?: Flexibility): Design<Plan> {
  function paymentsToday({ payments }: Plan, aggregator: string): number[] {
    const { count, hours } = knowledge.today.day;
    return payments.find(([id]) => id === aggregator)?.[1].map((payment) => payment * count * hours) ?? [];
  }
  const checkedTerms = ({ checked }: Plan, aggregator: string): readonly LinearTerms[] | undefined =>
    checked?.find(([id]) => id === aggregator)?.[1];
  return {
    plan: (mismatch, aggregators, meters) => agreeByLetter(mismatch, aggregators, meters, costs, knowledge),
    terms: (plan, aggregator) => ({
      type: LINEAR_RESPONSE,
      premium: checkedTerms(plan, aggregator) ? 0 : sum(paymentsToday(plan, aggregator)),
      details: { capacity: plan.capacity, commitment: flexibility?.commitment ?? 1 },
    }),
    signal: (_plan, mismatch) => ({ mismatch }),
    take(plan, { id, seller }, slots) {
      const { count } = knowledge.today.day;
      const allowance = allowanceOf(flexibility?.commitment ?? 1, count);
      const terms = checkedTerms(plan, seller);
      const record = terms && performance(slots, terms, allowance);
      const power = record?.at(-1)?.given ?? sum(slots[slots.length - 1].response!.reductions);
      const call: Post = { type: 'exercise', contract: id, power };
      if (slots.length < count) return [call];
      const payments = paymentsToday(plan, seller);
      const findings = flexibility && audit(slots, payments, flexibility, allowance);
      const earned = record ? Math.max(0, sum(payments)) * earnedShare(record) : 0;
      // A penalty comes off pay that is still due, and only the rest is asked for.
      const withheld = Math.min(earned, findings?.penalty ?? 0);
      const posts: Post[] = record ? [call, { type: 'pay', contract: id, amount: earned - withheld }] : [call];
      return findings
        ? [...posts, letter(seller, 'audit', { ...findings, penalty: findings.penalty - withheld })]
        : posts;
    },
  };
}

export const lin: StrategyDefinition<LseConfig, LseFacts, z.output<typeof firm>> = {
  schema: firm,
  create: (settings, config, knowledge) =>
    programStrategy(settings, config, knowledge, linearDesign(costsOf(config, knowledge), knowledge)),
};

export const linPlus: StrategyDefinition<LseConfig, LseFacts, z.output<typeof flexible>> = {
  schema: flexible,
  create: (settings, config, knowledge) =>
    programStrategy(settings, config, knowledge, linearDesign(costsOf(config, knowledge), knowledge, settings)),
};
