// Whether a programme beats having none, once the energy that its plan leaves out is counted.
import { mean, variance } from '../../../math/statistics.js';
import { largestSize, score, type Costs, type Responses } from '../../../theory/demand-response-programs/slots.js';
import { pricesAhead } from '../../forecasting/price-paths.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { LseConfig } from '../schema.js';

/** Means over the slots that a programme was planned on. */
export interface Benefit {
  /** Per hour: what the LSE and its customers save in capacity, mismatch and discomfort. */
  readonly saving: number;
  /** MW of reduction. It counts as 0 unless the forecasts are clearly biased. */
  readonly response: number;
}

/** A mean mismatch is put down to chance within this many standard errors. */
const CHANCE = 3;

export function benefitOf(mismatch: Float64Array, responses: Responses, capacity: number, costs: Costs): Benefit {
  const nothing = mismatch.map(() => 0);
  const biased = Math.abs(mean(mismatch)) > CHANCE * Math.sqrt(variance(mismatch) / mismatch.length);
  const without = score(mismatch, { total: nothing, discomfort: nothing }, largestSize(mismatch), costs);
  return {
    saving: without.cost - score(mismatch, responses, capacity, costs).cost,
    response: biased ? mean(responses.total) : 0,
  };
}

/** Each MWh of reduction saves the price of energy and loses the tariff, and each MWh of increase does the reverse. */
export function losesToday({ saving, response }: Benefit, { tariff }: LseConfig, knowledge: Knowledge): boolean {
  // Without a tariff nothing says what energy is worth to customers, so it is left out, as in the paper.
  if (tariff === 0) return false;
  const prices = pricesAhead(knowledge, 'real-time');
  const margin = mean(knowledge.today.day.times.map((_, i) => prices[i] - knowledge.value(tariff, i)));
  return -margin * response > Math.max(0, saving);
}
