import { z } from 'zod';
import { addCurves, mapPowers, type Curve } from '../../../market/curve.js';
import { samples } from '../../../market/settings/samples.js';
import type { Strategy, View } from '../../../market/strategy.js';
import { amountsIn } from '../../../theory/amounts.js';
import { bookValue } from '../../../theory/supply-function/problem.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { contractsHeld, coverOf } from '../../hedging/contracts-held.js';
import {
  fromCommonKnowledge,
  requireForEquilibrium,
  statedRiskAversion,
  surprisesIn,
  type Profile,
} from '../../hedging/common-knowledge.js';
import { fromHistory, type Believer } from '../../hedging/history.js';
import { forwardCurve, isRisky, meanVarianceKeys, type Beliefs } from '../../hedging/reaction.js';
import { needsUniformPricing } from '../../hedging/uniform-pricing.js';
import { demandCurve, expectedLoads, forwardBid, type RetailerFacts } from '../body.js';
import type { RetailerConfig } from '../schema.js';

const schema = z
  .strictObject({
    ...meanVarianceKeys,
    demandStates: samples
      .optional()
      .describe(
        "For `equilibrium` beliefs, its `demand` in equally likely states. They are centred on each interval's forecast",
      ),
  })
  .describe('Buys forward to trade mean profit against its variance, and the rest in real time');

type Settings = z.output<typeof schema>;

/** A hedge can exceed demand, since load is high when prices are. By default it stops at this multiple. */
const MOST_COVER = 2;

function believerOf(settings: Settings, config: RetailerConfig, knowledge: Knowledge): Believer {
  const { demand, slope, forwardDemand, forwardSlope, tariff } = config;
  if (settings.beliefs === 'history') {
    return fromHistory(
      knowledge,
      (interval) => knowledge.value(demand, interval) - knowledge.forecast(demand, interval),
    );
  }
  requireForEquilibrium(settings.demandStates !== undefined, '`demandStates`');
  const fixed = {
    slope,
    forwardSlope,
    riskAversion: statedRiskAversion(settings),
    surprises: surprisesIn(amountsIn(settings.demandStates, 'strategy.demandStates')),
  };
  const profile = (): Profile => ({
    kind: 'retailer',
    ...fixed,
    intervals: knowledge.today.day.times.map((_, i) => ({
      demand: knowledge.forecast(demand, i),
      forwardDemand: knowledge.forecast(forwardDemand, i),
      tariff: knowledge.forecast(tariff, i),
    })),
  });
  // The ISO buys reserve on expected demand, which the retailer now knows better than when it declared it.
  return fromCommonKnowledge(knowledge, profile, (consumption) => [
    { type: 'revise-load', changes: expectedLoads(config, knowledge).map((load, i) => consumption[i] - load) },
  ]);
}

function create(settings: Settings, config: RetailerConfig, knowledge: Knowledge): Strategy<RetailerFacts, unknown> {
  const believer = believerOf(settings, config, knowledge);

  function energyCurve({ today, interval, own }: View<RetailerFacts>, beliefs: Beliefs, size: number): Curve {
    const book = contractsHeld(today, 'real-time', interval);
    function profit(price: number, state: number): number {
      const load = Math.max(0, own.demand + beliefs.surprises[state] - own.slope * price);
      return (own.tariff - price) * load + bookValue(book, price);
    }
    const cover = coverOf(book, beliefs.forwardPrice);
    const plain = mapPowers(demandCurve(own.demand, own.slope, today), (power) => power - cover);
    const exposure = { profit, plain, size, committed: 0, range: [-MOST_COVER * size, size] as const };
    return addCurves(forwardCurve(settings, beliefs, exposure, today), forwardBid(config, knowledge, interval));
  }

  return {
    ...believer.hooks,
    financial: true,
    order(view) {
      if (view.product !== 'energy') return view.truthful;
      const size = view.own.demand + view.own.forwardDemand;
      const beliefs = view.stage === 'day-ahead' && size > 0 ? believer.about(view.interval) : undefined;
      const order = beliefs && isRisky(beliefs) ? energyCurve(view, beliefs, size) : view.truthful;
      if (view.stage === 'day-ahead') believer.ordered?.(view.interval, order);
      return order;
    },
  };
}

export const meanVariance: StrategyDefinition<RetailerConfig, RetailerFacts, Settings> = needsUniformPricing({
  schema,
  create,
});
