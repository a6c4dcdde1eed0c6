import { z } from 'zod';
import { cut } from '../../market/curve.js';
import { quantity } from '../../market/settings/quantity.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { AgentKind, Body } from '../kit/kind.js';
import { agentKeys, strategyKey } from '../kit/schema.js';
import { truthful } from '../kit/truthful.js';

// More than any market could take, and small enough to keep kilowatts exact beside it.
const ANY_AMOUNT = 1e6;

/** A price this near the cap or the floor says that it trades at any price, and not what the energy is worth. */
const NEAR_LIMIT = 0.99;

const strategies = [truthful('price', 'Buys and sells at its price')];

const schema = z
  .strictObject({
    ...agentKeys,
    kind: z.literal('grid'),
    price: quantity({ price: true }).describe(
      'Its forecast is the day-ahead price, and its actual value the real-time price',
    ),
    importLimit: quantity({ min: 0 }).prefault(ANY_AMOUNT).describe('The most MW that it sells into the market'),
    exportLimit: quantity({ min: 0 }).prefault(ANY_AMOUNT).describe('The most MW that it buys from the market'),
    strategy: strategyKey(strategies),
  })
  .describe('A wider market that buys and sells at given prices');

type GridConfig = z.output<typeof schema>;

export interface GridFacts {
  readonly price: number;
}

function gridBody(config: GridConfig, knowledge: Knowledge): Body<GridFacts> {
  let outsideCost = 0;
  let held: number[] = [];
  return {
    open() {
      outsideCost = 0;
      held = [];
      return { quotes: true };
    },
    foresees: true,
    own: (interval) => ({ price: knowledge.value(config.price, interval) }),
    truthful(_stage, _product, interval) {
      const price = knowledge.value(config.price, interval);
      return [
        price,
        0 - knowledge.value(config.exportLimit, interval),
        price,
        knowledge.value(config.importLimit, interval),
      ];
    },
    limit: (_stage, _product, interval, order) =>
      cut(order, -knowledge.value(config.exportLimit, interval), knowledge.value(config.importLimit, interval)),
    // It covers each change of its position outside, at its own price of that stage.
    awarded({ interval, powers, prices }) {
      const { priceFloor, priceCap } = knowledge.rules;
      powers.forEach((power, n) => {
        const i = interval + n;
        const own = knowledge.value(config.price, i);
        const atAnyPrice = own >= NEAR_LIMIT * priceCap || own < NEAR_LIMIT * priceFloor;
        const price = atAnyPrice ? (prices[n] ?? own) : own;
        outsideCost += (power - (held[i] ?? 0)) * price * knowledge.today.day.hours;
        held[i] = power;
      });
    },
    close: () => ({ otherCost: outsideCost }),
  };
}

export const grid: AgentKind<GridConfig, GridFacts> = { schema, strategies, body: gridBody };
