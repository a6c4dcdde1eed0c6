import type { Distribution } from '../../math/laplace.js';
import { crossing } from '../../math/roots.js';

/** What the LSE expects once the information state has come. */
export interface Expectation {
  /** The mean real-time price, which is not negative. */
  readonly price: number;
  readonly wind: Distribution;
}

export interface State extends Expectation {
  readonly weight: number;
}

/** One interval as the LSE sees it a day ahead. A `gap` is the MW of its load left to wind and the real-time market. */
export interface Prospect {
  readonly load: number;
  readonly dayAheadPrice: number;
  readonly states: readonly State[];
  /** Whether the states are neighbouring cells of a continuum, and not separate cases. */
  readonly continuous: boolean;
}

/** What the last MW of a gap is expected to cost in real time: π_s P_s(gap). */
export function marginalCost({ price, wind }: Expectation, gap: number): number {
  return price * wind.below(gap);
}

export function expected({ states }: Prospect, outcome: (state: State, index: number) => number): number {
  let total = 0;
  for (let i = 0; i < states.length; i++) total += states[i].weight * outcome(states[i], i);
  return total;
}

export function highestPrice(states: readonly Expectation[]): number {
  return states.reduce((highest, { price }) => Math.max(highest, price), 0);
}

/** The day-ahead purchase at which one more MW saves just its price: equations 7 and 12. */
export function bestPurchase({ load, dayAheadPrice }: Prospect, saving: (gap: number) => number): number {
  return crossing((purchase) => dayAheadPrice - saving(load - purchase), 0, load);
}

/** The expected cost of energy in both markets, given the load reduction in each state. */
export function energyCost(prospect: Prospect, dayAhead: number, reductions: readonly number[]): number {
  const gap = prospect.load - dayAhead;
  const realTime = expected(prospect, ({ price, wind }, i) => price * wind.shortfall(gap - reductions[i]));
  return prospect.dayAheadPrice * dayAhead + realTime;
}
