// Whether a programme beats having none, once the energy that its plan leaves out is counted.
import { mean } from '../../../math/statistics.js';
import { largestSize, score, type Costs, type Responses } from '../../../theory/demand-response-programs/slots.js';
import { pricesAhead } from '../../forecasting/price-paths.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { LseConfig } from '../schema.js';

/** Means over the slots that a programme was planned on. */
export interface Benefit {
  /** Per hour: what the LSE and its customers save in capacity, mismatch and discomfort. */
  readonly saving: number;
  /** MW of reduction. It is near 0 unless the forecasts are biased. */
  readonly response: number;
}

export function benefitOf(mismatch: Float64Array, responses: Responses, capacity: number, costs: Costs): Benefit {
  const nothing = mismatch.map(() => 0);
  const without = score(mismatch, { total: nothing, discomfort: nothing }, largestSize(mismatch), costs);
  return { saving: without.cost - score(mismatch, responses, capacity, costs).cost, response: mean(responses.total) };
}

/** Each MWh of reduction saves the price of energy and loses the tariff, and each MWh of increase does the reverse. */
export function losesToday({ saving, response }: Benefit, { tariff }: LseConfig, knowledge: Knowledge): boolean {
  const prices = pricesAhead(knowledge, 'real-time');
  const margin = mean(knowledge.today.day.times.map((_, i) => prices[i] - knowledge.value(tariff, i)));
  return -margin * response > Math.max(0, saving);
}
