import { z } from 'zod';
import type { Mail, Post } from '../../../market/messages.js';
import { sum } from '../../../math/statistics.js';
import { negotiate } from '../../../theory/demand-response-programs/agreement.js';
import { allowanceOf, auditor } from '../../../theory/demand-response-programs/flexible.js';
import { linearPlanner } from '../../../theory/demand-response-programs/linear.js';
import { commitment, cost } from '../../../theory/demand-response-programs/schema.js';
import type { Costs } from '../../../theory/demand-response-programs/slots.js';
import { paymentFor } from '../../../theory/demand-response-programs/terms.js';
import type { Desk } from '../../kit/desk.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { letter, LINEAR_RESPONSE, type Letter } from '../../shared/program-letters.js';
import type { LseFacts } from '../body.js';
import type { LseConfig } from '../schema.js';
import { answers, costsOf, historyDays, programStrategy, type Design, type Slot } from './program.js';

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
}

function* agreeByLetter(
  mismatch: readonly number[],
  aggregators: readonly string[],
  costs: Costs,
): Generator<Post[], Plan, readonly Mail[]> {
  const readings = answers('readings', aggregators, yield aggregators.map((id) => letter(id, 'history', { mismatch })));
  const deviations = readings.flatMap((one) => one.deviations.map((values) => Float64Array.from(values)));
  if (deviations.some((values) => values.length !== mismatch.length)) {
    throw new Error(`it was sent readings that do not cover the ${mismatch.length} slots of its history`);
  }
  const owners = readings.flatMap((one, k) => one.deviations.map(() => aggregators[k]));
  const partOf = <T>(id: string, values: readonly T[]): T[] => values.filter((_, i) => owners[i] === id);

  const negotiation = negotiate(linearPlanner(Float64Array.from(mismatch), deviations), costs);
  let step = negotiation.next();
  while (!step.done) {
    const quoted = step.value;
    const mail = yield aggregators.map((id) => letter(id, 'prices', { prices: partOf(id, quoted) }));
    const offers = answers('offers', aggregators, mail).flatMap(({ terms }) => terms);
    if (offers.length !== owners.length)
      throw new Error(`it got ${offers.length} offers from ${owners.length} customers`);
    step = negotiation.next(offers);
  }
  const { terms, prices, capacity } = step.value;
  const payments = terms.map((own, i) => paymentFor(own, prices[i]));
  return { capacity, payments: aggregators.map((id) => [id, partOf(id, payments)]) };
}

/** A customer fails by skipping more than its allowance, or by skipping just when the mismatch is large. */
function audit(slots: readonly Slot[], payments: readonly number[], rules: Flexibility): Letter<'audit'> {
  const skips = payments.map((): number[] => []);
  slots.forEach(({ skipped }, slot) => skipped.forEach((customer) => skips.at(customer)?.push(slot)));
  const scores = skips.map(auditor(slots.map(({ signal }) => signal.mismatch)));
  const allowance = allowanceOf(rules.commitment, slots.length);
  const failed = [...scores.keys()].filter((i) => scores[i] > rules.auditLimit || skips[i].length > allowance);
  return { scores, failed, penalty: rules.penalty * sum(failed.map((i) => payments[i])) };
}

function linearDesign(costs: Costs, desk: Desk, flexibility?: Flexibility): Design<Plan> {
  function paymentsToday({ payments }: Plan, aggregator: string): number[] {
    const { count, hours } = desk.today.day;
    return payments.find(([id]) => id === aggregator)?.[1].map((payment) => payment * count * hours) ?? [];
  }
  return {
    plan: (mismatch, aggregators) => agreeByLetter(mismatch, aggregators, costs),
    terms: (plan, aggregator) => ({
      type: LINEAR_RESPONSE,
      premium: sum(paymentsToday(plan, aggregator)),
      details: { capacity: plan.capacity, commitment: flexibility?.commitment ?? 1 },
    }),
    signal: (_plan, mismatch) => ({ mismatch }),
    settle: (plan, { seller }, _power, slots) =>
      flexibility && slots.length === desk.today.day.count
        ? [letter(seller, 'audit', audit(slots, paymentsToday(plan, seller), flexibility))]
        : [],
  };
}

export const lin: StrategyDefinition<LseConfig, LseFacts, z.output<typeof firm>> = {
  schema: firm,
  create: (settings, config, desk) =>
    programStrategy(settings, config, desk, linearDesign(costsOf(config, desk), desk)),
};

export const linPlus: StrategyDefinition<LseConfig, LseFacts, z.output<typeof flexible>> = {
  schema: flexible,
  create: (settings, config, desk) =>
    programStrategy(settings, config, desk, linearDesign(costsOf(config, desk), desk, settings)),
};
