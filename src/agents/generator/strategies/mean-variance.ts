import { z } from 'zod';
import { area, confine, cut, mapPowers, mostAt, pointsOf, type Curve } from '../../../market/curve.js';
import { forecast } from '../../../market/forecast/forecast.js';
import { samples } from '../../../market/settings/samples.js';
import type { Strategy, View } from '../../../market/strategy.js';
import { mean } from '../../../math/statistics.js';
import { reserveAsk } from '../../../theory/forward-equilibrium/equilibrium.js';
import { callMoments, type CallMoments } from '../../../theory/forward-equilibrium/moments.js';
import { bookValue } from '../../../theory/supply-function/problem.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { coverOf } from '../../hedging/contracts-held.js';
import {
  fromCommonKnowledge,
  requireForEquilibrium,
  statedRiskAversion,
  type Profile,
} from '../../hedging/common-knowledge.js';
import { fromHistory, type Believer } from '../../hedging/history.js';
import { plantBooks } from '../../hedging/own-output.js';
import { forwardCurve, isRisky, meanVarianceKeys, riskAversionOf, type Beliefs } from '../../hedging/reaction.js';
import { needsUniformPricing } from '../../hedging/uniform-pricing.js';
import type { GeneratorFacts } from '../body.js';
import { availablePower, costCurve } from '../cost.js';
import { reserveTerms } from '../limits.js';
import type { GeneratorConfig } from '../schema.js';

const schema = z
  .strictObject({
    ...meanVarianceKeys,
    reserveCalls: samples
      .optional()
      .describe("Equally likely shares of reserve that are called, where the ISO's `calledEnergy` is `prepaid`"),
    reserveShare: z.number().min(0).max(1).default(0).describe("The ISO's `reserveShare`, for `equilibrium` beliefs"),
  })
  .describe('Sells forward and reserve to trade mean profit against its variance, and runs at cost in real time');

type Settings = z.output<typeof schema>;

function profileOf(settings: Settings, config: GeneratorConfig, calls: CallMoments): Profile {
  const { quadraticCost, blocks, marginalCost, fuelPrice, carbonPrice } = config;
  requireForEquilibrium(
    quadraticCost > 0 && !blocks && [marginalCost, fuelPrice, carbonPrice].every((price) => price === 0),
    'a `quadraticCost`, and no other cost of energy',
  );
  const riskAversion = statedRiskAversion(settings);
  return {
    kind: 'generator',
    response: 1 / (2 * quadraticCost),
    riskAversion,
    reserveShare: settings.reserveShare,
    calls,
  };
}

/** Reserve comes off the dear end of the cost curve, and costs the margin that those MW would have earned as energy. */
function reserveOffer(base: number, cost: Curve, most: number, energyPrice: number | undefined): Curve {
  const top = cost.at(-1) ?? 0;
  const price = energyPrice ?? -Infinity;
  const offer: number[] = [];
  for (let i = cost.length - 2; i >= 0; i -= 2) {
    if (cost[i] < price && cost[i + 2] > price) {
      const breakEven = cost[i + 1] + ((price - cost[i]) / (cost[i + 2] - cost[i])) * (cost[i + 3] - cost[i + 1]);
      offer.push(base, top - Math.min(breakEven, cost[i + 3]));
    }
    offer.push(base + Math.max(0, price - cost[i]), top - cost[i + 1]);
  }
  return cut(offer, 0, most);
}

function create(settings: Settings, config: GeneratorConfig, knowledge: Knowledge): Strategy<GeneratorFacts, unknown> {
  const calls = callMoments(settings.reserveCalls ?? 0);
  const profile = settings.beliefs === 'equilibrium' ? profileOf(settings, config, calls) : undefined;
  const expected: number[] = [];
  const believer: Believer = profile
    ? fromCommonKnowledge(knowledge, () => profile)
    : fromHistory(knowledge, (interval) =>
        // Where its firm orders for it, it is not asked and so expects nothing.
        interval in expected ? availablePower(config, knowledge, interval) - expected[interval] : 0,
      );

  const leastOutput = (cost: Curve): number => (config.mustRun && cost.length > 0 ? config.minOutput : 0);

  // Nothing else holds a financial order to the plant's limits.
  const withinLimits = ({ cost, available }: GeneratorFacts): Curve =>
    confine(cost, leastOutput(cost), available, knowledge.rules);

  /** On top of its usual offer, it asks for the energy that will be called and for the risk of the calls. */
  function reserveCurve({ today, interval, truthful, own }: View<GeneratorFacts>, beliefs: Beliefs): Curve {
    const aversion = isRisky(beliefs) ? riskAversionOf(settings, beliefs, own.available) : (settings.riskAversion ?? 0);
    const ask = reserveAsk(calls, aversion, beliefs.forwardPrice, mean(beliefs.prices.map((price) => price ** 2)));
    // The clearing adds the margin that reserve takes from the energy order, but a reaction function shows none of it.
    const usual = isRisky(beliefs)
      ? reserveOffer(reserveTerms(config).price, own.cost, truthful.at(-1) ?? 0, forecast(today)?.expected[interval])
      : truthful;
    return pointsOf(usual).flatMap(([price, reserve]) => [price + ask(reserve), reserve]);
  }

  function energyCurve({ today, interval, own }: View<GeneratorFacts>, beliefs: Beliefs): Curve {
    const { fixed: book, perMw } = plantBooks(today, 'real-time', interval);
    const settledAhead = bookValue(plantBooks(today, 'day-ahead', interval).perMw, beliefs.forwardPrice);
    // Reserve clears together with energy, so it can only expect what it will sell.
    const reserve = beliefs.reserve ?? 0;
    const committed = calls.mean * reserve;
    const capacity = knowledge.forecast(config.capacity, interval);
    const tops = beliefs.surprises.map(
      (surprise) => Math.min(capacity, own.available + surprise) - reserve + committed,
    );
    const costs = tops.map((top) => costCurve(config, knowledge, interval, top));
    function profit(price: number, state: number): number {
      const cost = costs[state];
      const output = Math.min(Math.max(0, tops[state]), Math.max(leastOutput(cost), mostAt(cost, price)));
      return (price + bookValue(perMw, price) + settledAhead) * output - area(cost, 0, output) + bookValue(book, price);
    }
    // Its contracts are a hedge that it can count on, spikes or none.
    const [cover, share] = [book, perMw].map((held) => coverOf(held, beliefs.forwardPrice));
    const plain = mapPowers(withinLimits(own), (power) => power * Math.max(0, 1 - share) - cover);
    const range = [-own.available, own.available] as const;
    return forwardCurve(settings, beliefs, { profit, plain, size: own.available, committed, range }, today);
  }

  return {
    ...believer.hooks,
    financial: true,
    order(view) {
      const { stage, product, interval, truthful, own } = view;
      if (stage !== 'day-ahead') return truthful;
      expected[interval] = own.available;
      const beliefs = own.available > 0 ? believer.about(interval) : undefined;
      if (product !== 'energy') return beliefs && product === 'reserve' ? reserveCurve(view, beliefs) : truthful;
      const order = beliefs && isRisky(beliefs) ? energyCurve(view, beliefs) : withinLimits(own);
      believer.ordered?.(interval, order);
      return order;
    },
  };
}

export const meanVariance: StrategyDefinition<GeneratorConfig, GeneratorFacts, Settings> = needsUniformPricing({
  schema,
  create,
});
