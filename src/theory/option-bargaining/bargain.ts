import { mean } from '../../math/statistics.js';
import { hasSurplus, nashPremium, quantityOf, resized, rightsOf, type Rights } from './option.js';
import type { BargainingInput } from './schema.js';
import type { Study, Valuation } from './study.js';

/** Expected daily costs. `with` includes the premium, and equals `without` where there is no deal. */
export interface Side {
  readonly without: number;
  readonly with: number;
  readonly gain: number;
  /** MWh: the largest option of this shape that this side can honour. */
  readonly largestQuantity: number;
}

export interface Agreement {
  readonly deal: boolean;
  /** Why there is no deal. */
  readonly reason?: string;
  readonly premium: number;
  readonly surplus: number;
}

export interface BargainingResult extends Agreement {
  /** MWh: a plain option's quantity, or the most of a swing option. */
  readonly quantity: number;
  readonly largestQuantity: number;
  readonly strikeThreshold: number | null;
  /** The share of scenarios in which the option is exercised, and the mean MWh taken. */
  readonly exerciseProbability: number;
  readonly expectedEnergy: number;
  readonly scenarios: number;
  readonly alce: Side;
  readonly aev: Side;
  readonly warnings: readonly string[];
}

const short = (value: number): number => Number(value.toPrecision(4));
const noDeal = (reason: string): Agreement => ({ deal: false, reason, premium: 0, surplus: 0 });

export function agree(valuation: Valuation, rights: Rights, alcePower: number): Agreement {
  const { alceGain, aevGain, exercised, undeliverable } = valuation;
  if (exercised === 0) return noDeal('the ALCE would never exercise the option');
  if (undeliverable > 0) return noDeal(`the fleet cannot deliver in ${short(100 * undeliverable)}% of the scenarios`);
  if (!hasSurplus(alceGain, aevGain, rights))
    return noDeal(`there is no surplus: the two gains add up to ${short(alceGain + aevGain)}`);
  return { deal: true, premium: nashPremium(alceGain, aevGain, alcePower), surplus: alceGain + aevGain };
}

function warningsOf(study: Study, { proven }: Valuation): string[] {
  const missing = mean(study.aevAlone.map((plan) => plan.missingCharge));
  return [
    ...(missing > 0
      ? [`Some vehicles cannot reach their required charge: ${short(missing)} MWh a day is missing`]
      : []),
    ...(proven ? [] : ["Some of the fleet's plans are not proven cheapest, so the surplus may be a little too low"]),
  ];
}

export function bargain(study: Study, { option, alcePower }: BargainingInput): BargainingResult {
  const shape = rightsOf(option);
  const largest = study.largestQuantities(shape);
  const largestQuantity = Math.min(largest.alce, largest.aev);
  const quantity = quantityOf(option) ?? largestQuantity;
  const rights = resized(shape, quantity);
  const valuation = study.value(rights);
  const agreement =
    quantity > 0
      ? agree(valuation, rights, alcePower)
      : noDeal(`the ${largest.aev > 0 ? 'ALCE' : 'fleet'} can honour no quantity in some hour of the window`);
  const side = (alone: readonly { cost: number }[], beforePremium: number, receipt: number, most: number): Side => {
    const [without, gain] = [mean(alone.map((plan) => plan.cost)), agreement.deal ? beforePremium + receipt : 0];
    return { without, with: without - gain, gain, largestQuantity: most };
  };
  return {
    ...agreement,
    quantity,
    largestQuantity,
    strikeThreshold: study.strikeThreshold(rights),
    exerciseProbability: valuation.exercised,
    expectedEnergy: valuation.taken,
    scenarios: study.scenarios.length,
    alce: side(study.alceAlone, valuation.alceGain, -agreement.premium, largest.alce),
    aev: side(study.aevAlone, valuation.aevGain, agreement.premium, largest.aev),
    warnings: warningsOf(study, valuation),
  };
}
