import { produce } from 'immer';
import { cut, mostAt, leastAt, type Curve } from '../../market/curve.js';
import { storedAfter, type StoreLimits } from '../../market/limits.js';
import type { Award, Declaration, Report } from '../../market/messages.js';
import { priceOutlook } from '../../market/outlook.js';
import type { Product, Stage } from '../../market/rules.js';
import { clamp } from '../../math/statistics.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { Body } from '../kit/kind.js';
import type { StorageConfig } from './schema.js';
import { limitOrder, worthByInterval, type Worth } from './strategies/value.js';

export interface StorageFacts {
  /** MWh held now: a day ahead that is at midnight, and later at the interval's start. */
  readonly stored: number;
  /** The least and most MWh that it may hold. */
  readonly min: number;
  readonly max: number;
  /** MW. */
  readonly power: number;
  readonly chargePower: number;
}

export class StorageBody implements Body<StorageFacts> {
  state: { readonly stored: number };
  private readonly limits: Omit<StorageFacts, 'stored'>;
  private readonly store: StoreLimits;
  private levels: number[] = [];
  private plan: Curve[] = [];
  private worths: Worth[] = [];

  constructor(
    private readonly config: StorageConfig,
    private readonly knowledge: Knowledge,
  ) {
    const { energy, minSoc, maxSoc, initialSoc = minSoc, power, chargePower = power } = config;
    this.state = { stored: energy * initialSoc };
    this.limits = { min: energy * minSoc, max: energy * maxSoc, power, chargePower };
    const { chargeEfficiency, dischargeEfficiency } = config;
    this.store = {
      type: 'store',
      initial: {},
      min: this.limits.min,
      max: this.limits.max,
      chargeEfficiency,
      dischargeEfficiency,
    };
  }

  private get stored(): number {
    return this.levels.at(-1) ?? this.state.stored;
  }

  private get hours(): number {
    return this.knowledge.today.day.hours;
  }

  /** Each day-ahead order starts from the charge that the earlier ones would leave at the expected prices. */
  open(): Declaration {
    const { config, hours } = this;
    const prices = this.expectedPrices();
    this.levels = [];
    this.plan = [];
    // A fork may have changed its size.
    const stored = clamp(this.state.stored, this.limits.min, this.limits.max);
    this.state = produce(this.state, (draft) => void (draft.stored = stored));
    const declared = { limits: { ...this.store, initial: { stored } } };
    if (!prices) return declared;
    const worths = worthByInterval(config, prices, hours);
    for (let i = 0, level = this.stored; i < this.knowledge.today.day.count; i++) {
      const order = (this.plan[i] = limitOrder(config, worths[i], level, hours));
      // Where it is indifferent, it is taken to trade halfway.
      level = this.after(level, (leastAt(order, prices[i]) + mostAt(order, prices[i])) / 2);
    }
    return declared;
  }

  own(): StorageFacts {
    return { stored: this.stored, ...this.limits };
  }

  truthful(stage: Stage, _product: Product, interval: number): Curve {
    if (stage === 'day-ahead') return this.plan[interval] ?? [];
    return this.worths[interval] ? limitOrder(this.config, this.worths[interval], this.stored, this.hours) : [];
  }

  limit(_stage: Stage, _product: Product, _interval: number, order: Curve): Curve {
    return cut(order, -this.limits.chargePower, this.limits.power);
  }

  size(): number {
    return Math.max(this.limits.power, this.limits.chargePower);
  }

  awarded({ stage, product, prices, powers }: Award): void {
    if (stage === 'real-time') this.levels.push(this.after(this.stored, powers[0]));
    if (stage !== 'day-ahead' || product !== 'energy') return;
    // Today's prices are now the best forecast of today and, failing any other, of tomorrow.
    const expected = this.expectedPrices();
    const known = prices.filter((price) => price !== null);
    const better = this.knowledge.today.day.clock.map((_, i) => prices[i] ?? expected?.[i] ?? known[i % known.length]);
    this.worths = expected || known.length > 0 ? worthByInterval(this.config, better, this.hours) : [];
  }

  close(): Report {
    let [charged, discharged] = [0, 0];
    for (let i = 0; i < this.levels.length; i++) {
      const energy = this.knowledge.position('energy', i) * this.hours;
      if (energy > 0) discharged += energy;
      else charged -= energy;
    }
    const storedEnergyChange = this.stored - this.state.stored;
    this.state = produce(this.state, (draft) => void (draft.stored = this.stored));
    return {
      otherCost: discharged * this.config.cycleCost,
      metrics: { chargedEnergy: charged, dischargedEnergy: discharged, storedEnergyChange },
      states: { storedEnergy: this.levels },
    };
  }

  private expectedPrices(): readonly number[] | undefined {
    const { priceForecast } = this.config;
    const { knowledge } = this;
    return priceForecast === undefined
      ? priceOutlook(knowledge.today)
      : knowledge.today.day.clock.map((_, i) => knowledge.value(priceForecast, i));
  }

  private after(stored: number, power: number): number {
    return storedAfter(this.store, stored, power, this.hours);
  }
}
