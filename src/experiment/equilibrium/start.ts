import { sameCurve } from '../../market/curve.js';
import type { Scenario } from '../../scenario/load.js';
import { createSimulation } from '../../simulation/simulation.js';
import { observe, type Auction } from './auctions.js';
import { nodesOf, type Bid, type Game } from './bids.js';
import { cheapestParts, solveAuction, type Solution } from './order-book.js';

/** The others' orders depend on the firms' through ramps and stores, so a day may need solving again. */
const MOST_PASSES = 4;

export interface Start {
  readonly bids: readonly Bid[];
  /** By interval of the run. */
  readonly cycles: readonly Solution['cycle'][];
}

/**
 * Cournot quantities from each auction's own order book. The days are solved in turn, since agents that learn from
 * prices must have seen those of the equilibrium.
 */
export async function cournotStart(
  scenario: Scenario,
  game: Game,
  onDay: (done: number) => Promise<void>,
): Promise<Start> {
  const bids = game.firms.map((firm) => nodesOf(scenario, firm).map((): number[] => []));
  const cycles: Solution['cycle'][] = [];
  const { strategies: firms, auctions } = observe(scenario, game, bids);
  let simulation = await createSimulation(scenario, { firms });
  try {
    while (!simulation.finished) {
      const state = simulation.state();
      let solved: Auction[] = [];
      for (let pass = 1; ; pass++) {
        const result = await simulation.step();
        const found = auctions(result);
        const changed = found.filter(({ fringe }, i) => !solved[i] || !sameCurve(fringe, solved[i].fringe));
        if (changed.length === 0 || pass === MOST_PASSES) break;
        for (const auction of changed) {
          const t = result.day.first + found.indexOf(auction);
          const { outputs, cycle } = solveAuction(auction.fringe, auction.sellers);
          cycles[t] = cycle;
          auction.sellers.forEach(({ nodeCosts }, firm) =>
            cheapestParts(outputs[firm], nodeCosts).forEach((power, node) => (bids[firm][node][t] = power)),
          );
        }
        solved = found;
        simulation.close();
        simulation = await createSimulation(scenario, { firms, state });
      }
      await onDay(simulation.days);
    }
  } finally {
    simulation.close();
  }
  return { bids, cycles };
}
