import { mean } from '../../math/statistics.js';

export type Numbers = ArrayLike<number>;

/** What happens in a run of slots. Customers' values are by customer, then by slot. */
export interface Slots {
  /** D: the customers' deviations from their forecasts, less that of the renewables. */
  readonly mismatch: Float64Array;
  readonly deviations: readonly Float64Array[];
  readonly discomforts: readonly Float64Array[];
}

/** The LSE's costs in a slot: c for each unit of capacity, and A times the square of the mismatch that is left. */
export interface Costs {
  readonly capacityCost: number;
  readonly mismatchCost: number;
}

/** The customers' total response and total discomfort in each slot. */
export interface Responses {
  readonly total: Float64Array;
  readonly discomfort: Float64Array;
}

/** How a programme did. All but the capacities are means over the slots. */
export interface Score {
  readonly capacity: number;
  /** What would have covered every slot. */
  readonly neededCapacity: number;
  readonly cost: number;
  /** The customers' part of the cost. */
  readonly discomfort: number;
  /** The sizes of the response, of the mismatch that it leaves, and of the part of that beyond capacity. */
  readonly response: number;
  readonly remainder: number;
  readonly uncovered: number;
}

export function sliceSlots({ mismatch, deviations, discomforts }: Slots, from: number, to?: number): Slots {
  const part = (values: Float64Array): Float64Array => values.subarray(from, to);
  return { mismatch: part(mismatch), deviations: deviations.map(part), discomforts: discomforts.map(part) };
}

export function largestSize(values: Numbers): number {
  let largest = 0;
  for (let t = 0; t < values.length; t++) largest = Math.max(largest, Math.abs(values[t]));
  return largest;
}

/** Customers who share a response y at least cost bear this times y² between them. */
export function pooled(discomforts: readonly number[]): number {
  return 1 / discomforts.reduce((total, discomfort) => total + 1 / discomfort, 0);
}

/** The part of a remainder that is beyond capacity. Rounding error, which scales with the mismatch, is none. */
export function beyond(capacity: number, remainder: number, mismatch: number): number {
  const excess = Math.abs(remainder) - capacity;
  return excess > 1e-12 * Math.abs(mismatch) ? excess : 0;
}

export function score(mismatch: Float64Array, responses: Responses, capacity: number, costs: Costs): Score {
  const left = mismatch.map((value, t) => value - responses.total[t]);
  const discomfort = mean(responses.discomfort);
  return {
    capacity,
    neededCapacity: largestSize(left),
    cost: costs.capacityCost * capacity + discomfort + costs.mismatchCost * mean(left.map((value) => value * value)),
    discomfort,
    response: mean(responses.total.map(Math.abs)),
    remainder: mean(left.map(Math.abs)),
    uncovered: mean(left.map((value, t) => beyond(capacity, value, mismatch[t]))),
  };
}
