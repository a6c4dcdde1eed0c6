import { addCurves, buy, cut, type Curve, type PriceLimits } from '../../market/curve.js';
import { forecast } from '../../market/forecast/forecast.js';
import type { Reduction } from '../../market/limits.js';
import { NEGLIGIBLE, type Stage } from '../../market/rules.js';
import type { Knowledge } from '../kit/knowledge.js';
import { loadLimits, offersReserve, reserveOffer } from '../kit/reserve.js';
import type { Body } from '../kit/kind.js';
import type { RetailerConfig } from './schema.js';

export interface RetailerFacts {
  /** MW at a price of 0, as far as is known. */
  readonly demand: number;
  readonly slope: number;
  /** The same for the demand that follows the day-ahead price. */
  readonly forwardDemand: number;
  readonly forwardSlope: number;
  readonly tariff: number;
}

/** Demand of `demand − slope × price`. What is left of it at the cap is bid there. */
export function demandCurve(demand: number, slope: number, { priceFloor, priceCap }: PriceLimits): Curve {
  if (slope === 0) return demand > 0 ? buy(demand, priceCap) : [];
  const choke = demand / slope;
  if (choke <= priceFloor) return [];
  const atFloor = [priceFloor, slope * priceFloor - demand];
  return choke <= priceCap ? [...atFloor, choke, 0] : [...atFloor, ...buy(demand - slope * priceCap, priceCap)];
}

/** The MW that customers fix a day ahead at a price. */
function settledAt(config: RetailerConfig, knowledge: Knowledge, interval: number, price: number): number {
  return Math.max(0, knowledge.forecast(config.forwardDemand, interval) - config.forwardSlope * price);
}

/** The bid for the demand that follows the day-ahead price. */
export function forwardBid(config: RetailerConfig, knowledge: Knowledge, interval: number): Curve {
  return demandCurve(knowledge.forecast(config.forwardDemand, interval), config.forwardSlope, knowledge.rules);
}

/** What it declares to the ISO for each interval. Elastic demand is expected at the forecast day-ahead prices. */
export function expectedLoads(config: RetailerConfig, knowledge: Knowledge): number[] {
  const prices = config.slope > 0 || config.forwardSlope > 0 ? forecast(knowledge.today)?.expected : undefined;
  return knowledge.today.day.times.map((_, interval) => {
    const price = prices?.[interval] ?? 0;
    const spot = Math.max(0, knowledge.forecast(config.demand, interval) - config.slope * price);
    return spot + settledAt(config, knowledge, interval, price);
  });
}

export function retailerBody(config: RetailerConfig, knowledge: Knowledge): Body<RetailerFacts> {
  const { slope, forwardSlope } = config;
  const twoStage = config.forwardDemand !== 0 || forwardSlope > 0;
  const demand = (interval: number): number => knowledge.value(config.demand, interval);
  const settled = (interval: number): number =>
    twoStage ? settledAt(config, knowledge, interval, knowledge.dayAhead.prices[interval] ?? 0) : 0;

  function need(stage: Stage, interval: number): Curve {
    const spot = demandCurve(demand(interval), slope, knowledge.rules);
    if (!twoStage) return spot;
    if (stage === 'day-ahead') return addCurves(spot, forwardBid(config, knowledge, interval));
    return addCurves(spot, demandCurve(settled(interval), 0, knowledge.rules));
  }

  /** Its customers give up for good what they would at the cap, so that this lasts for any time. */
  function reduction(stage: Stage, interval: number): Reduction {
    const firm = Math.max(0, demand(interval) - slope * knowledge.rules.priceCap);
    const fixed = stage === 'day-ahead' ? settledAt(config, knowledge, interval, 0) : settled(interval);
    return { least: firm + fixed, most: Math.max(0, demand(interval) - firm) };
  }

  return {
    open: () => ({ load: expectedLoads(config, knowledge), limits: loadLimits(config.reserve) }),
    trades: (product) => offersReserve(config.reserve, product),
    reduction,
    steady: () => !twoStage,
    foresees: true,
    own: (interval) => ({
      demand: demand(interval),
      slope,
      forwardDemand: knowledge.forecast(config.forwardDemand, interval),
      forwardSlope,
      tariff: knowledge.value(config.tariff, interval),
    }),
    truthful: (stage, product, interval) =>
      product === 'energy' ? need(stage, interval) : reserveOffer(config.reserve, reduction(stage, interval).most),
    // Before real time it may buy what it likes. In real time its customers decide.
    limit: (stage, product, interval, order) =>
      product !== 'energy'
        ? cut(order, 0, Infinity)
        : stage === 'real-time'
          ? need(stage, interval)
          : cut(order, -Infinity, 0),
    close() {
      const { count, hours } = knowledge.today.day;
      let [revenue, served, unserved] = [0, 0, 0];
      for (let interval = 0; interval < count; interval++) {
        const taken = -knowledge.position('energy', interval);
        const missing = Math.max(0, demand(interval) - slope * knowledge.rules.priceCap) + settled(interval) - taken;
        revenue += taken * hours * knowledge.value(config.tariff, interval);
        served += taken * hours;
        if (missing > NEGLIGIBLE) unserved += missing * hours;
      }
      return { revenue, served, unserved };
    },
  };
}
