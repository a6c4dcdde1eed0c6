import type { Curve } from '../../../../market/curve.js';
import type { Distribution } from '../../../../math/laplace.js';
import { Option } from '../../../../theory/demand-response-options/option.js';
import { bestPurchase, type Expectation, type Prospect } from '../../../../theory/demand-response-options/prospect.js';
import { NO_SUPPLY, spotSaving, type Supply } from '../../../../theory/demand-response-options/spot.js';
import type { Belief, Forecast } from './beliefs.js';
import { bidFor } from '../bid.js';
import { OptionDemand } from './option-demand.js';

/** To an LSE that can sell a surplus, every MW is worth the real-time price, as if it were always short. */
const ALWAYS_SHORT: Distribution = { below: () => 1, quantile: () => -Infinity, shortfall: (gap) => gap };

const STRIKES_KEPT = 8;

/** All that a plan rests on besides a belief. */
export interface Situation extends Forecast {
  /** The day-ahead price that it expects. */
  readonly price: number;
  readonly tariff: number;
  /** MW of day-ahead energy plus symmetric options, where that is given. */
  readonly total?: number;
}

/** What the LSE can fall back on after the day-ahead market: the options that it holds, or the spot market. */
export type Recourse = { readonly strike: number; readonly volume: number } | Supply;

/** The stochastic plan for one interval. Load that is reduced pays no tariff, which adds that to each price of reduction. */
export class Plan {
  private readonly prospect: Prospect;
  private readonly demands = new Map<number, OptionDemand>();
  private lastBid?: { readonly recourse: Recourse; readonly curve: Curve };

  constructor(
    readonly situation: Situation,
    private readonly belief: Belief,
    private readonly sellsSurplus: boolean,
    private readonly symmetric: boolean,
  ) {
    const { prospect } = belief;
    this.prospect = { ...prospect, states: prospect.states.map((state) => this.seen(state)) };
  }

  expectation(latest: Forecast, realTimePrice?: number): Expectation {
    return this.seen(this.belief.update(latest, realTimePrice));
  }

  demand(strike: number): OptionDemand {
    let demand = this.demands.get(strike);
    if (!demand) {
      if (this.demands.size === STRIKES_KEPT) this.demands.clear();
      const alone = this.symmetric ? this.purchase(NO_SUPPLY) : undefined;
      const symmetry = alone === undefined ? undefined : { alone, total: this.situation.total ?? alone };
      demand = new OptionDemand(this.option(strike), strike, symmetry);
      this.demands.set(strike, demand);
    }
    return demand;
  }

  /** The MW to buy at the day-ahead price that it expects. One that can sell a surplus does not speculate. */
  purchase(recourse: Recourse): number {
    const { load, wind } = this.situation;
    return this.sellsSurplus ? Math.max(0, load - wind) : bestPurchase(this.prospect, this.saving(recourse));
  }

  /** The MW to buy at each day-ahead price, if that says nothing about real time. */
  bid(recourse: Recourse): Curve {
    if (!this.lastBid || !sameValues(recourse, this.lastBid.recourse)) {
      const { load } = this.situation;
      const saving = this.saving(recourse);
      this.lastBid = { recourse, curve: bidFor((power) => saving(load - power), load) };
    }
    return this.lastBid.curve;
  }

  private saving(recourse: Recourse): (gap: number) => number {
    if ('strike' in recourse) {
      const option = this.option(recourse.strike);
      return (gap) => option.saving(gap, recourse.volume);
    }
    const { load, tariff } = this.situation;
    const capacity = Math.min(recourse.capacity, load);
    return spotSaving(this.prospect, { capacity, price: (reduction) => recourse.price(reduction) + tariff });
  }

  private option(strike: number): Option {
    return new Option(this.prospect, strike + this.situation.tariff);
  }

  private seen<T extends Expectation>(state: T): T {
    return this.sellsSurplus ? { ...state, wind: ALWAYS_SHORT } : state;
  }
}

export function sameValues<T extends object>(a: T, b: T): boolean {
  return (Object.keys(a) as (keyof T)[]).every((key) => Object.is(a[key], b[key]));
}
