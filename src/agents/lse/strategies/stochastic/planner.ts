import { InputError } from '../../../../errors.js';
import { forecast as priceForecast } from '../../../../market/forecast/forecast.js';
import { NEGLIGIBLE, pricingOf } from '../../../../market/rules.js';
import type { DayReview } from '../../../../market/strategy.js';
import type { Knowledge } from '../../../kit/knowledge.js';
import type { LseConfig } from '../../schema.js';
import { statedBeliefs, type Beliefs, type Forecast } from './beliefs.js';
import { learntBeliefs, shiftBetween, type Observation, type Trade } from './experience.js';
import { Plan, sameValues } from './plan.js';
import type { Settings } from './schema.js';

/** Oldest first. */
export interface Memory {
  seen: Observation[];
  trades: Trade[];
}

/** At most one observation an hour is kept, for two weeks. */
const KEPT = 14 * 24;

function stated({ beliefs }: Settings): Beliefs | undefined {
  try {
    return beliefs && statedBeliefs(beliefs);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`strategy.beliefs.${error.message}`) : error;
  }
}

/** Makes each day's plans, and learns from how the day went. */
export class Planner {
  /** By interval. There are none on a day for which it has no beliefs yet. */
  plans: readonly Plan[] = [];
  private readonly stated?: Beliefs;
  private intermediate: (Forecast & { readonly price?: number })[] = [];
  /** The day-ahead prices that it expected at the start of the day. */
  private outlook?: readonly number[];

  constructor(
    private readonly settings: Settings,
    private readonly config: LseConfig,
    private readonly knowledge: Knowledge,
  ) {
    this.stated = stated(settings);
  }

  /** Whether it expects some day-ahead price, without which it cannot value options. */
  get hasPrices(): boolean {
    return this.plans.length > 0 && !Number.isNaN(this.expectedPrice(0));
  }

  latest(interval: number): Forecast {
    const { knowledge, config } = this;
    return { load: knowledge.value(config.load, interval), wind: knowledge.value(config.wind, interval) };
  }

  open(seen: readonly Observation[]): void {
    const { knowledge, config, settings } = this;
    this.outlook = priceForecast(knowledge.today)?.expected;
    const canLearn = seen.length > 0 && !Number.isNaN(this.expectedPrice(0));
    const beliefs = this.stated ?? (canLearn ? learntBeliefs(seen, config.sellsSurplus) : undefined);
    // A plan keeps what it has worked out, so it is used again while nothing that it rests on changes.
    let last = this.stated && this.plans.at(-1);
    const plans: Plan[] = [];
    for (let i = 0; beliefs && i < knowledge.today.day.count; i++) {
      const total = settings.total === undefined ? undefined : knowledge.value(settings.total, i);
      const situation = {
        ...this.latest(i),
        price: this.expectedPrice(i),
        tariff: knowledge.value(config.tariff, i),
        total,
      };
      if (!last || !sameValues(situation, last.situation)) {
        const symmetric = settings.design === 'symmetric-options';
        last = new Plan(situation, beliefs(situation, situation.price), config.sellsSurplus, symmetric);
      }
      plans.push(last);
    }
    this.plans = plans;
    this.intermediate = [];
  }

  noteIntermediate(interval: number): void {
    this.intermediate[interval] = { ...this.latest(interval), price: this.realTimePrice(interval) };
  }

  /** As forecast from today's prices so far. Stated beliefs need none. */
  realTimePrice(interval: number): number | undefined {
    const { today, rules, dayAhead } = this.knowledge;
    const price = this.stated ? undefined : priceForecast(today, 'real-time')?.expected[interval];
    // Energy that was paid as bid is sold back without its advantage, so the higher price of new purchases is no guide.
    const sellsBack = this.config.sellsSurplus && pricingOf(rules, 'day-ahead', 'energy') === 'pay-as-bid';
    return price !== undefined && sellsBack ? Math.min(price, dayAhead.prices[interval] ?? price) : price;
  }

  learn({ today, dayAhead, realTime }: DayReview, { seen, trades }: Memory): Memory {
    const { knowledge, config } = this;
    const observations: Observation[] = [];
    const purchases: Trade[] = [];
    for (let i = 0; i < today.day.count; i += Math.ceil(1 / today.day.hours)) {
      const [power, price] = [-knowledge.position('demand-response', i), knowledge.price('demand-response', i)];
      if (power > NEGLIGIBLE && price !== null) purchases.push({ power, price });
      const [early, late, expected] = [dayAhead.prices[i], realTime.prices[i], this.expectedPrice(i)];
      if (this.stated || early === null || late === null) continue;
      const forecast = { load: knowledge.forecast(config.load, i), wind: knowledge.forecast(config.wind, i) };
      observations.push({
        wind: forecast.wind,
        shift: shiftBetween(forecast, this.intermediate[i]),
        error: shiftBetween(this.intermediate[i], this.latest(i)),
        surprise: Number.isNaN(expected) ? 0 : early - expected,
        spread: late - early,
        foreseen: (this.intermediate[i].price ?? early) - early,
      });
    }
    return { seen: [...seen, ...observations].slice(-KEPT), trades: [...trades, ...purchases].slice(-KEPT) };
  }

  /** NaN where it has neither been told one nor seen any. */
  private expectedPrice(interval: number): number {
    const { knowledge, settings } = this;
    if (settings.dayAheadPrice !== undefined) return knowledge.forecast(settings.dayAheadPrice, interval);
    return this.outlook?.[interval] ?? NaN;
  }
}
