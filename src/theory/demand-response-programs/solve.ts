import { slotsOf } from './input.js';
import type { ProgramsInput } from './schema.js';
import { sweepSpreads, type SpreadOutcome } from './spread.js';
import { prepareStudy, type AgreementSummary, type Comparison, type Flexible, type Outcome } from './study.js';

export interface ProgramsResult extends Comparison {
  readonly planningSlots: number;
  readonly scoredSlots: number;
  /** With α, β and γ by customer. */
  readonly lin: Outcome & Record<'shares' | 'ownShares' | 'constants', readonly number[]>;
  readonly agreement: AgreementSummary;
  readonly byCapacityCost?: readonly (Comparison & { readonly capacityCost: number })[];
  readonly byCommitment?: readonly (Flexible & { readonly commitment: number })[];
  readonly bySpread?: readonly SpreadOutcome[];
}

export function solvePrograms(input: ProgramsInput): ProgramsResult {
  const bySpread = input.relativeSds && sweepSpreads(input, input.relativeSds);
  const { history, scored } = slotsOf(input);
  const planAt = prepareStudy(history, scored, input.seed);
  const plans = planAt(input);
  const comparison = plans.compare(input.commitment);
  const [shares, ownShares, constants] = [0, 1, 2].map((k) => plans.terms.map((terms) => terms[k]));
  return {
    planningSlots: history.mismatch.length,
    scoredSlots: scored.mismatch.length,
    ...comparison,
    lin: { ...comparison.lin, shares, ownShares, constants },
    agreement: plans.agreement(),
    byCapacityCost: input.capacityCosts?.map((capacityCost) => ({
      capacityCost,
      ...planAt({ capacityCost, mismatchCost: input.mismatchCost }).compare(input.commitment),
    })),
    byCommitment: input.commitments?.map((commitment) => {
      const { linPlus, linPlusOnline } = plans.compare(commitment);
      return { commitment, linPlus, linPlusOnline };
    }),
    bySpread,
  };
}
