// Reads each day-ahead auction of a run as a Cournot game.
import { firmOf } from '../../agents/firms/schema.js';
import { isPooled, type FirmFacts } from '../../agents/firms/view.js';
import { allContractsHeld } from '../../agents/hedging/contracts-held.js';
import type { AnyStrategy } from '../../authoring/adopt.js';
import type { DayResult } from '../../clearing/engine.js';
import { addCurves, sumCurves, topOf, type Curve } from '../../market/curve.js';
import { SYSTEM_NODE } from '../../market/rules.js';
import type { Strategy } from '../../market/strategy.js';
import type { Scenario } from '../../scenario/load.js';
import { energyAt } from '../../simulation/figures.js';
import { nodesOf, strategyOf, type Bid, type Game } from './bids.js';
import type { Seller } from './order-book.js';

export interface NodalSeller extends Seller {
  /** In the order of its bid. */
  readonly nodeCosts: readonly Curve[];
}

export interface Auction {
  /** The net supply of all but the firms' generators, from the floor to the cap. */
  readonly fringe: Curve;
  readonly sellers: readonly NodalSeller[];
}

export interface Observer {
  /** They play the bids, and note what each firm knows. */
  readonly strategies: ReadonlyMap<string, AnyStrategy>;
  /** Of the day just simulated. */
  auctions(result: DayResult): Auction[];
}

export function observe(scenario: Scenario, { model, firms }: Game, bids: readonly Bid[]): Observer {
  const { agents, settings } = scenario;
  const { priceFloor, priceCap, ramps, commitment } = settings.market;
  const seen = firms.map((): NodalSeller[] => []);
  const strategies = firms.map((id, firm): [string, AnyStrategy] => {
    const [played, nodes] = [strategyOf(model, bids[firm], id, scenario), nodesOf(scenario, id)];
    const order: Strategy<FirmFacts, unknown>['order'] = (view, memory, random) => {
      const { stage, product, interval, today, own } = view;
      const costAt = (node: string): Curve =>
        addCurves(
          ...own.agents.filter((one) => one.pooled && (one.node ?? SYSTEM_NODE) === node).map((one) => one.truthful),
        );
      if (stage === 'day-ahead' && product === 'energy') {
        const nodeCosts = nodes.length > 1 ? nodes.map(costAt) : [own.cost];
        seen[firm][interval] = { cost: own.cost, book: allContractsHeld(today, interval), nodeCosts };
      }
      return played.order(view, memory, random);
    };
    return [id, { ...played, order }];
  });
  const others = agents.flatMap((config, agent) => (isPooled(config) && firms.includes(firmOf(config)) ? [] : agent));
  // An auction that is cleared by itself shows each order within its limits. A program's shows only its own leeway.
  const inTurn = ramps === 'in-turn' && !commitment && !settings.network;
  return {
    strategies: new Map(strategies),
    auctions: (result) =>
      energyAt(result, 'day-ahead').map(({ curves, basis, interval }) => {
        const total = sumCurves(others.map((agent) => (inTurn ? curves : basis!.offers)[agent]));
        const fringe = [Math.min(priceFloor, total[0] ?? 0), total[1] ?? 0, ...total, priceCap, topOf(total)];
        return { fringe, sellers: seen.map((all) => all[interval]) };
      }),
  };
}
