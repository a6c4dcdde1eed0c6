import { z } from 'zod';
import { inputPrice, quantity } from '../../market/settings/quantity.js';
import { agentKeys } from '../kit/schema.js';

// More than any market could take, and small enough to keep kilowatts exact beside it.
const ANY_AMOUNT = 1e6;

export const gridKeys = z.strictObject({
  ...agentKeys,
  kind: z.literal('grid'),
  price: quantity({ price: true }).describe(
    'Its forecast is the day-ahead price, and its actual value the real-time price',
  ),
  importLimit: quantity({ min: 0 }).prefault(ANY_AMOUNT).describe('The most MW that it sells into the market'),
  exportLimit: quantity({ min: 0 }).prefault(ANY_AMOUNT).describe('The most MW that it buys from the market'),
  priceRange: z
    .number()
    .min(0)
    .default(0)
    .describe('The share by which its price is higher at `importLimit` and lower at `exportLimit`, in straight lines'),
  fuelPrice: inputPrice()
    .prefault(0)
    .describe('Per unit of the fuel that sets its price. Its cost is added to `price`'),
  carbonPrice: inputPrice().prefault(0).describe('Per tonne'),
  emissionFactor: z.number().min(0).default(0).describe("Tonnes per unit of fuel. They are not the market's emissions"),
  heatRate: z.number().min(0).default(1).describe('Units of fuel per MWh'),
  demandEffect: z
    .number()
    .min(0)
    .default(0)
    .describe(
      "The percent by which its price rises for each percent of expected demand above the last fortnight's mean",
    ),
});

export type GridConfig = z.output<typeof gridKeys>;
