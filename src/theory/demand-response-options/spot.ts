import { crossing } from '../../math/roots.js';
import { clamp } from '../../math/statistics.js';
import { expected, marginalCost, type Expectation, type Prospect } from './prospect.js';

/** The load reduction that is on offer. */
export interface Supply {
  /** MW. */
  readonly capacity: number;
  /** The price of the last MW of a reduction, which never falls. */
  price(reduction: number): number;
}

export const NO_SUPPLY: Supply = { capacity: 0, price: () => 0 };

/** As a share of capacity: a little more than the error of a crossing. */
const NEAR = 2e-12;

/** The outcome of the intermediate market in one state: equation 11. `saving` is what a MW less of gap would be worth. */
export function clearSpot(state: Expectation, gap: number, supply: Supply): { reduction: number; saving: number } {
  const { capacity, price } = supply;
  const reduction = crossing((bought) => price(bought) - marginalCost(state, gap - bought), 0, capacity);
  const worth = marginalCost(state, gap - reduction);
  if (reduction === 0 || reduction === capacity) return { reduction, saving: worth };
  // In between the two sides agree. Either may have a step just here, and then the other sets the price.
  const near = NEAR * capacity;
  return { reduction, saving: clamp(worth, price(reduction - near), price(reduction + near)) };
}

/** What one more MW bought a day ahead is expected to save an LSE that can turn to the intermediate market. */
export function spotSaving(prospect: Prospect, supply: Supply): (gap: number) => number {
  return (gap) => expected(prospect, (state) => clearSpot(state, gap, supply).saving);
}
