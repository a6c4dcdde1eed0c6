import { clamp, mean } from '../../math/statistics.js';
import type { Today } from '../strategy.js';

// All agents are sent one list of expected demand, so they can share what is made of it.
const shapes = new WeakMap<object, readonly number[]>();

/**
 * How far the expected residual demand, which is what wind and sun leave, stands above its mean for the day. It is a
 * share of the day's mean demand, from −1 to 1.
 */
export function residualRise({ expectedDemand, expectedVariableOutput }: Today, interval: number): number {
  if (!expectedDemand) return 0;
  let shape = shapes.get(expectedDemand);
  if (!shape) {
    const residual = expectedDemand.map((demand, i) => demand - (expectedVariableOutput?.[i] ?? 0));
    const [middle, size] = [mean(residual), mean(expectedDemand)];
    shape = residual.map((power) => (size > 0 ? clamp((power - middle) / size, -1, 1) : 0));
    shapes.set(expectedDemand, shape);
  }
  return shape[interval] ?? 0;
}
