// The study again, with discomfort that varies more or less from slot to slot.
import { InputError } from '../../errors.js';
import { mean, variance } from '../../math/statistics.js';
import { linearPlanner } from './designs/linear.js';
import { allSlots, drawDiscomforts, slotsOf } from './input.js';
import type { ProgramsInput } from './schema.js';
import { prepareStudy, type Firm, type Outcome } from './study.js';

/** The paper finds PRED and LIN no more than this above OPT, at every capacity cost. */
export const PAPERS_GAP = 0.1;

export interface SpreadOutcome extends Firm {
  readonly relativeSd: number;
  /** That of the draws, as a mean over the customers. Bounds make it less than `relativeSd`. */
  readonly drawnRelativeSd: number;
  /** Over `capacityCost` and `capacityCosts`. */
  readonly largestGap: Readonly<Record<'pred' | 'lin', number>>;
  readonly byCommitment: readonly { readonly commitment: number; readonly linPlus: Outcome }[];
}

export function sweepSpreads(input: ProgramsInput, relativeSds: readonly number[]): SpreadOutcome[] {
  const { customers, seed, mismatchCost, capacityCosts = [], commitments = [input.commitment] } = input;
  if (Array.isArray(customers)) {
    throw new InputError(
      'relativeSds needs `customers` to be a synthetic population: listed ones have their own spread',
    );
  }
  const slots = allSlots(input);
  const { mismatch, deviations } = slotsOf(input, slots).history;
  const planner = linearPlanner(mismatch, deviations);
  return relativeSds.map((relativeSd) => {
    const population = { ...customers, discomfort: { ...customers.discomfort, relativeSd } };
    const discomforts = drawDiscomforts(population, slots.mismatch.length, seed);
    const { history, scored } = slotsOf(input, { ...slots, discomforts });
    const planAt = prepareStudy(history, scored, seed, planner);
    const plans = planAt(input);
    const all = [plans, ...capacityCosts.map((capacityCost) => planAt({ capacityCost, mismatchCost }))];
    const [pred, lin] = (['pred', 'lin'] as const).map((key) => Math.max(...all.map(({ firm }) => firm[key].gap ?? 0)));
    return {
      relativeSd,
      drawnRelativeSd: relativeSd && mean(scored.discomforts.map((own) => Math.sqrt(variance(own)) / mean(own))),
      ...plans.firm,
      largestGap: { pred, lin },
      byCommitment: commitments.map((commitment) => ({ commitment, linPlus: plans.linPlus(commitment) })),
    };
  });
}

/** Up to which of the spreads, in rising order, a programme keeps within the paper's gap. */
export function verdictOn(key: 'pred' | 'lin', spreads: readonly SpreadOutcome[]): string {
  const name = key.toUpperCase();
  const first = spreads.findIndex(({ largestGap }) => largestGap[key] > PAPERS_GAP);
  if (first < 0) return `${name} is within 10% at every spread shown.`;
  const fails = spreads[first].relativeSd;
  if (first === 0) return `${name} is over 10% even at a spread of ${fails}.`;
  return `${name} is within 10% up to a spread of ${spreads[first - 1].relativeSd}, and not at ${fails}.`;
}
