import { buy, cut, type Curve, type PriceLimits } from '../../market/curve.js';
import { priceOutlook } from '../../market/outlook.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import type { Desk } from '../kit/desk.js';
import type { Body } from '../kit/kind.js';
import type { RetailerConfig } from './schema.js';

export interface RetailerFacts {
  /** MW at a price of 0, as far as is known. */
  readonly demand: number;
  readonly slope: number;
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

export function retailerBody(config: RetailerConfig, desk: Desk): Body<RetailerFacts> {
  const { slope } = config;
  const demand = (interval: number): number => desk.value(config.demand, interval);
  const need = (interval: number): Curve => demandCurve(demand(interval), slope, desk.rules);
  return {
    open: () => ({
      load: desk.today.day.times.map((_, interval) => expectedLoad(demand(interval), slope, desk, interval)),
    }),
    steady: () => true,
    foresees: true,
    own: (interval) => ({ demand: demand(interval), slope, tariff: desk.value(config.tariff, interval) }),
    truthful: (_stage, _product, interval) => need(interval),
    // Before real time it may buy what it likes. In real time its customers decide.
    limit: (stage, _product, interval, order) => (stage === 'real-time' ? need(interval) : cut(order, -Infinity, 0)),
    close() {
      const { count, hours } = desk.today.day;
      let [revenue, served, unserved] = [0, 0, 0];
      for (let interval = 0; interval < count; interval++) {
        const taken = -desk.position('energy', interval);
        const missing = demand(interval) - slope * desk.rules.priceCap - taken;
        revenue += taken * hours * desk.value(config.tariff, interval);
        served += taken * hours;
        if (missing > NEGLIGIBLE) unserved += missing * hours;
      }
      return { revenue, served, unserved };
    },
  };
}

/** Elastic demand is expected at last week's prices. */
function expectedLoad(demand: number, slope: number, desk: Desk, interval: number): number {
  return slope === 0 ? demand : Math.max(0, demand - slope * (priceOutlook(desk.today)?.[interval] ?? 0));
}
