// Guesses how prices would rise without some blocks, which spares a commitment for each one that is dropped.
import { buy, sell } from '../../market/curve.js';
import { sum } from '../../math/statistics.js';
import { clearOneNode } from '../network/nodal.js';
import { intervalsOf, type Problem } from '../schedule/problem.js';
import type { Block } from '../session.js';
import { familyOf } from './family.js';
import { losing, type Priced } from './prices.js';

/** By period: the price of an auction on one node and with no limits, in which the blocks are taken at any price. */
function plainPrices({ periods, market: { rules } }: Problem, blocks: readonly Block[]): number[] {
  return intervalsOf(periods).map(({ curves }, t) => {
    const net = sum(blocks.map(({ powers }) => powers[t]));
    const taken = net > 0 ? sell(net, rules.priceFloor) : buy(-net, rules.priceCap);
    return clearOneNode([...curves, taken], rules).prices[0];
  });
}

/**
 * Takes away the worst of the accepted blocks in turn, and gives those that had to go before the rest would pay, with
 * the prices then. The guess errs on the side of higher prices, so that a seller gets another try.
 */
export function hopeless(
  problem: Problem,
  accepted: readonly Block[],
  found: Priced,
): { dropped: Block[]; prices: Priced } {
  const before = plainPrices(problem, accepted);
  let [left, prices] = [accepted, found];
  for (;;) {
    const [worst] = losing(problem, left, prices);
    if (!worst) return { dropped: accepted.filter((block) => !left.includes(block)), prices };
    const family = familyOf(worst, left);
    left = left.filter((block) => !family.includes(block));
    prices = plainPrices(problem, left).map((plain, t) => ({
      prices: found[t].prices.map((price) => Math.max(plain, price + plain - before[t])),
    }));
  }
}
