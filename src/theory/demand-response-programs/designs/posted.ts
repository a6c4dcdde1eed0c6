// The programmes that work through a price: OPT, SEQ and PRED.
import { crossing } from '../../../math/roots.js';
import { clamp } from '../../../math/statistics.js';
import { largestSize, type Costs, type Numbers, type Responses, type Slots } from '../slots.js';

/** The customers' pooled discomfort in a slot, as the LSE believes it to be. */
export type Belief = (slot: number) => number;

/** The customers' true pooled discomfort in each slot. */
export function pooledBySlot({ mismatch, discomforts }: Slots): Float64Array {
  const ease = new Float64Array(mismatch.length);
  for (const own of discomforts) for (let t = 0; t < ease.length; t++) ease[t] += 1 / own[t];
  return ease.map((total) => 1 / total);
}

/** Section 4.2: the mismatch that is best left, were capacity no limit. */
function freeRemainder(mismatch: number, discomfort: number, mismatchCost: number): number {
  return mismatch * (discomfort / (discomfort + mismatchCost));
}

/** Equations 6 and 7: the price per unit of reduction that should leave the best remainder within capacity. */
export function postedPrice(mismatch: number, believed: number, capacity: number, { mismatchCost }: Costs): number {
  const remainder = clamp(freeRemainder(mismatch, believed, mismatchCost), -capacity, capacity);
  return 2 * believed * (mismatch - remainder);
}

/** Equations 5 and 8, through condition 20: the capacity whose last unit saves just what it costs. */
export function bestCapacity(mismatch: Numbers, belief: Belief, { capacityCost, mismatchCost }: Costs): number {
  const largest = largestSize(Float64Array.from(mismatch, (value, t) => freeRemainder(value, belief(t), mismatchCost)));
  if (capacityCost === 0) return largest;
  function netCostOfMore(share: number): number {
    const capacity = share * largest;
    let saving = 0;
    for (let t = 0; t < mismatch.length; t++) {
      saving += 2 * Math.max(0, belief(t) * (Math.abs(mismatch[t]) - capacity) - mismatchCost * capacity);
    }
    return capacityCost - saving / mismatch.length;
  }
  return largest * crossing(netCostOfMore, 0, 1);
}

/** A customer's, or a pool's, best response to a price. */
export function responseTo(price: number, discomfort: number): number {
  return price / (2 * discomfort);
}

/** The LSE prices each slot by its belief, and the customers answer by the `truth`. */
export function postedResponses(
  mismatch: Float64Array,
  belief: Belief,
  truth: Float64Array,
  capacity: number,
  costs: Costs,
): Responses {
  const total = mismatch.map((value, t) => responseTo(postedPrice(value, belief(t), capacity, costs), truth[t]));
  return { total, discomfort: total.map((response, t) => truth[t] * response * response) };
}
