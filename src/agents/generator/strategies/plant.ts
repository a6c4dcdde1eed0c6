import { z } from 'zod';
import type { Curve } from '../../../market/curve.js';
import { priceOutlook, recentDemand } from '../../../market/forecast/outlook.js';
import { residualRise } from '../../../market/forecast/residual.js';
import type { Strategy, Today } from '../../../market/strategy.js';
import { clamp, mean } from '../../../math/statistics.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import type { GeneratorConfig } from '../schema.js';

/** The stop that a plant expects to avoid, where it has no `restartDiscount`. */
const STOP_HOURS = 6;

const share = z.number().min(0).max(1).default(0);

const schema = z
  .strictObject({
    name: z.literal('plant'),
    restartDiscount: z
      .number()
      .min(0)
      .optional()
      .describe(
        `Per MWh off its first MW, falling to 0 at minOutput. By default as much as spreads startCost over ${STOP_HOURS} hours`,
      ),
    restartShare: share.describe('The share of its price at minOutput that is added to restartDiscount'),
    troughDiscount: z
      .number()
      .min(0)
      .default(0)
      .describe(
        "The percent by which its whole discount grows for each percent of demand by which residual demand is below the day's mean. Above the mean it shrinks",
      ),
    markup: z.number().min(0).default(0).describe('Per MWh on its last MW, rising from 0 at minOutput'),
    markupShare: z.number().min(0).default(0).describe('The share of its cost that is added to markup'),
    peakMarkup: z
      .number()
      .min(0)
      .default(0)
      .describe(
        "The percent of its cost that it adds for each percent of demand by which residual demand is above the day's mean",
      ),
    opportunity: share.describe("The share that it adds of what last week's mean price was above its cost"),
    cycling: share.describe(
      "The share of last week's daily swing in price that it adds: dearer at peaks, cheaper in troughs",
    ),
    costOffset: z.number().default(0).describe('Per MWh on all output, for what its stated cost misses'),
    offsetShare: z.number().min(-1).default(0).describe('The share of its cost that is added to costOffset'),
    strike: z
      .number()
      .min(0)
      .default(0)
      .describe(
        "Its MW have sliding premiums with strikes from this down to 0, and bid away what these are above last week's mean price. They are not paid in the run",
      ),
    support: z.number().min(0).default(0).describe('A subsidy per MWh that it bids away. It is not paid in the run'),
    unavailable: share.describe('The share of its capacity that is never offered as energy'),
    idle: share.describe(
      'The share held back after a day whose mean price was half its cost or less; 0 from 1.5 times',
    ),
    maintenance: z
      .number()
      .min(0)
      .default(0)
      .describe(
        "The percent held back for each percent by which the last fortnight's demand was below peakSeasonDemand",
      ),
    peakSeasonDemand: z.number().positive().optional().describe("The market's mean MW in its busiest fortnight"),
    recallPrice: z.number().optional().describe('What brings back the capacity held back; by default the price cap'),
  })
  .refine((settings) => settings.maintenance === 0 || settings.peakSeasonDemand !== undefined, {
    path: ['maintenance'],
    message: 'needs peakSeasonDemand beside it',
  })
  .describe('Offers its minimum output below cost and the rest above, and holds a share back');

export type PlantSettings = z.output<typeof schema>;

/** What the published results say of the state of the market. */
export interface Climate {
  readonly priceCap: number;
  /** Yesterday's mean day-ahead price, if anything traded. */
  readonly price?: number;
  readonly demand?: number;
  /** Last week's mean day-ahead price, or 0 if that is more. */
  readonly level: number;
  /** By interval: how far last week's price at that time of day stood above its mean. */
  readonly swing: readonly number[];
}

const climates = new WeakMap<object, Climate>();

export function climateOf(today: Today): Climate {
  const { history } = today;
  // Agents at one node share their history, so they can share this.
  let climate = climates.get(history);
  if (!climate) {
    const prices = history.at(-1)?.dayAhead.filter((price) => price !== null) ?? [];
    const outlook = priceOutlook(today) ?? [];
    const level = mean(outlook);
    climate = {
      priceCap: today.priceCap,
      price: prices.length > 0 ? mean(prices) : undefined,
      demand: recentDemand(history),
      level: level > 0 ? level : 0,
      swing: outlook.map((price) => price - level),
    };
    climates.set(history, climate);
  }
  return climate;
}

/** The share of its available capacity that is neither in maintenance nor idle. */
function readyShare(
  { maintenance, peakSeasonDemand, idle }: PlantSettings,
  cost: number,
  { price, demand }: Climate,
): number {
  const slack = demand === undefined || peakSeasonDemand === undefined ? 0 : 1 - demand / peakSeasonDemand;
  const loss = price === undefined || cost <= 0 ? 0 : 1.5 - price / cost;
  return (1 - clamp(maintenance * slack, 0, 1)) * (1 - idle * clamp(loss, 0, 1));
}

/** The same curve with a point at `power`, where its prices are about to bend. */
function withPoint(curve: Curve, power: number): Curve {
  for (let i = 0; i + 3 < curve.length; i += 2) {
    if (curve[i + 1] >= power || curve[i + 3] <= power) continue;
    const price = curve[i] + ((curve[i + 2] - curve[i]) * (power - curve[i + 1])) / (curve[i + 3] - curve[i + 1]);
    return curve.toSpliced(i + 2, 0, Math.min(price, curve[i + 2]), power);
  }
  return curve;
}

/**
 * A plant stands for the average of many like it, so the shares that are out shrink its whole cost curve, minimum
 * output included. `rise` is the interval's `residualRise`.
 */
export function plantOffer(
  settings: PlantSettings,
  { minOutput, startCost }: Pick<GeneratorConfig, 'minOutput' | 'startCost'>,
  cost: Curve,
  climate: Climate,
  interval: number,
  rise = 0,
): Curve {
  if (cost.length === 0) return cost;
  // The discount falls in a straight line, so its mean is half of this.
  const { restartDiscount = (2 * startCost) / (minOutput * STOP_HOURS), recallPrice = climate.priceCap } = settings;
  const top = cost[cost.length - 1];
  const available = 1 - settings.unavailable;
  const ready = available * readyShare(settings, cost[0], climate);
  // Held within its cost, so that one spike does not echo through a week of offers.
  const swing = clamp(climate.swing[interval] ?? 0, -Math.abs(cost[0]), Math.abs(cost[0]));
  const { level } = climate;
  const { strike } = settings;
  const own = Math.max(0, cost[0]);
  const shift =
    settings.costOffset -
    settings.support +
    settings.cycling * swing +
    settings.offsetShare * own +
    settings.peakMarkup * Math.max(0, rise) * own +
    settings.opportunity * Math.max(0, level - own);
  const staying = Math.max(0, 1 - settings.troughDiscount * rise);
  const discount = staying * (restartDiscount + settings.restartShare * Math.max(0, cost[0] + shift));
  const markup = settings.markup + settings.markupShare * own;
  const premiums = strike > level && top > 0;
  const points = withPoint(premiums ? withPoint(cost, top * (1 - level / strike)) : cost, minOutput);
  const offer: number[] = [];
  for (let i = 0; i < points.length; i += 2) {
    const power = points[i + 1];
    let price = points[i] + shift;
    if (power < minOutput) price -= discount * (1 - power / minOutput);
    else if (power > minOutput) price += (markup * (power - minOutput)) / (top - minOutput);
    if (premiums) price -= Math.max(0, strike * (1 - power / top) - level);
    // Above the cap an offer would lapse.
    price = Math.min(price, Math.max(points[i], climate.priceCap));
    // Nor may rounding at a bend make it fall.
    offer.push(i > 0 ? Math.max(price, offer[i - 2]) : price, power * ready);
  }
  if (ready < available) {
    const price = Math.max(offer[offer.length - 2], Math.min(recallPrice, climate.priceCap));
    offer.push(price, top * ready, price, top * available);
  }
  return offer;
}

export const plant = {
  schema,
  create: (settings: PlantSettings, config: GeneratorConfig): Strategy<unknown, unknown> => ({
    steady: true,
    order({ product, truthful, today, interval }) {
      if (product !== 'energy') return truthful;
      const rise = settings.peakMarkup + settings.troughDiscount > 0 ? residualRise(today, interval) : 0;
      return plantOffer(settings, config, truthful, climateOf(today), interval, rise);
    },
  }),
} satisfies StrategyDefinition<GeneratorConfig, unknown, PlantSettings>;
