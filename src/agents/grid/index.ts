import { area, cut, mapPrices, type Curve } from '../../market/curve.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { AgentConfig, AgentKind, Body } from '../kit/kind.js';
import { strategyKey } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';
import { demandRise, gridOrder, gridPrice, type GridFacts, type GridTerms } from './order.js';
import { gridKeys, type GridConfig } from './schema.js';

/** A price this near the cap or the floor says that it trades at any price, and not what the energy is worth. */
const NEAR_LIMIT = 0.99;

const strategies = [truthful('price', 'Buys and sells at its price')];

const schema = gridKeys
  .extend({ strategy: strategyKey(strategies) })
  .describe('A wider market that buys and sells at given prices, or at prices that follow fuel, demand and its trade');

function gridBody(config: GridConfig, knowledge: Knowledge): Body<GridFacts> {
  const { heatRate, demandEffect, priceRange } = config;
  let outsideCost = 0;
  let held: number[] = [];

  const termsAt = (i: number): GridTerms => ({
    heatRate,
    demandEffect,
    priceRange,
    price: knowledge.value(config.price, i),
    importLimit: knowledge.value(config.importLimit, i),
    exportLimit: knowledge.value(config.exportLimit, i),
  });
  const fuelCostAt = (i: number): number =>
    knowledge.value(config.fuelPrice, i) + knowledge.value(config.carbonPrice, i) * config.emissionFactor;
  // Today's demand stands in for tomorrow's.
  const riseAt = (i: number): number =>
    demandEffect && demandRise(knowledge.today.history, knowledge.expectedDemand[i % knowledge.today.day.count]);
  const priceAt = (i: number): number => gridPrice(termsAt(i), fuelCostAt(i), riseAt(i), knowledge.rules);
  const orderAt = (i: number): Curve => gridOrder(termsAt(i), fuelCostAt(i), riseAt(i), knowledge.rules);

  /** Per hour: what a change of position costs beyond its price at no trade. */
  function moveCost(i: number, from: number, to: number): number {
    const own = priceAt(i);
    const beyond = mapPrices(orderAt(i), (price) => price - own);
    return area(beyond, from, to);
  }

  return {
    open() {
      outsideCost = 0;
      held = [];
      // With a range it has no one price to quote.
      return priceRange > 0 ? undefined : { quotes: true };
    },
    foresees: true,
    own: (interval) => ({ price: priceAt(interval), fuelCost: fuelCostAt(interval) }),
    truthful: (_stage, _product, interval) => orderAt(interval),
    limit: (_stage, _product, interval, order) =>
      cut(order, -knowledge.value(config.exportLimit, interval), knowledge.value(config.importLimit, interval)),
    // It covers each change of its position outside, at its own price of that stage.
    awarded({ interval, powers, prices }) {
      const { priceFloor, priceCap } = knowledge.rules;
      powers.forEach((power, n) => {
        const i = interval + n;
        const own = priceAt(i);
        const atAnyPrice = own >= NEAR_LIMIT * priceCap || own < NEAR_LIMIT * priceFloor;
        const price = atAnyPrice ? (prices[n] ?? own) : own;
        outsideCost += (power - (held[i] ?? 0)) * price * knowledge.today.day.hours;
        if (priceRange > 0 && !atAnyPrice) outsideCost += moveCost(i, held[i] ?? 0, power) * knowledge.today.day.hours;
        held[i] = power;
      });
    },
    close: () => ({ otherCost: outsideCost }),
  };
}

export const grid: AgentKind<GridConfig & AgentConfig, GridFacts> = { schema, strategies, body: gridBody };
