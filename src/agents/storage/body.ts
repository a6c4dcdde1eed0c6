import { cut, type Curve } from '../../market/curve.js';
import { storedAfter, type StoreLimits } from '../../market/limits.js';
import type { Award, Declaration, Report } from '../../market/messages.js';
import type { Product, Stage } from '../../market/rules.js';
import { clamp } from '../../math/statistics.js';
import type { Body } from '../kit/kind.js';
import type { Knowledge } from '../kit/knowledge.js';
import { offersReserve, reserveCapacity, reserveOffer } from '../kit/reserve.js';
import type { StorageConfig } from './schema.js';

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

/** A store has no cost to state: its truthful orders are what stored energy is worth, which takes a view of prices. */
export interface Valuation {
  /** Starts a day with this charge, and with what the last `close` gave. */
  open(store: StoreLimits, stored: number, memory: unknown): void;
  order(stage: Stage, interval: number, stored: number): Curve;
  /** Gives what it has learnt, as plain data. */
  close(): unknown;
}

export class StorageBody implements Body<StorageFacts> {
  state: { readonly stored: number; readonly memory?: unknown };
  private readonly facts: Omit<StorageFacts, 'stored'>;
  private readonly store: StoreLimits;
  private levels: number[] = [];

  constructor(
    private readonly config: StorageConfig,
    private readonly knowledge: Knowledge,
    private readonly valuation: Valuation,
  ) {
    const { energy, minSoc, maxSoc, initialSoc = minSoc, power, chargePower = power } = config;
    const { chargeEfficiency, dischargeEfficiency } = config;
    const [min, max] = [energy * minSoc, energy * maxSoc];
    this.state = { stored: energy * initialSoc };
    this.facts = { min, max, power, chargePower };
    const reserve = offersReserve(config.reserve)
      ? { power, chargePower, capacity: reserveCapacity(config.reserve) }
      : undefined;
    this.store = { type: 'store', initial: {}, min, max, chargeEfficiency, dischargeEfficiency, reserve };
  }

  private get stored(): number {
    return this.levels.at(-1) ?? this.state.stored;
  }

  open(): Declaration {
    this.levels = [];
    // A fork may have changed its size.
    const stored = clamp(this.state.stored, this.store.min, this.store.max);
    this.state = { ...this.state, stored };
    this.valuation.open(this.store, stored, this.state.memory);
    return { limits: { ...this.store, initial: { stored } }, readsCurves: true };
  }

  trades(product: Product): boolean {
    return offersReserve(this.config.reserve, product);
  }

  own(): StorageFacts {
    return { stored: this.stored, ...this.facts };
  }

  /** Reserve can swing it from one end of its power to the other. */
  truthful(stage: Stage, product: Product, interval: number): Curve {
    if (product !== 'energy') return reserveOffer(this.config.reserve, this.facts.power + this.facts.chargePower);
    return this.valuation.order(stage, interval, this.stored);
  }

  limit(_stage: Stage, product: Product, _interval: number, order: Curve): Curve {
    if (product !== 'energy') return cut(order, 0, Infinity);
    return cut(order, -this.facts.chargePower, this.facts.power);
  }

  size(): number {
    return Math.max(this.facts.power, this.facts.chargePower);
  }

  awarded({ stage, powers }: Award): void {
    if (stage === 'real-time')
      this.levels.push(storedAfter(this.store, this.stored, powers[0], this.knowledge.today.day.hours));
  }

  close(): Report {
    const { knowledge } = this;
    let [charged, discharged] = [0, 0];
    for (let i = 0; i < this.levels.length; i++) {
      const energy = knowledge.position('energy', i) * knowledge.today.day.hours;
      if (energy > 0) discharged += energy;
      else charged -= energy;
    }
    const storedEnergyChange = this.stored - this.state.stored;
    this.state = { stored: this.stored, memory: this.valuation.close() };
    return {
      otherCost: discharged * this.config.cycleCost,
      metrics: { chargedEnergy: charged, dischargedEnergy: discharged, storedEnergyChange },
      states: { storedEnergy: this.levels },
    };
  }
}
