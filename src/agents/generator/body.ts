import { produce } from 'immer';
import { area, confine, cut, type Curve } from '../../market/curve.js';
import type { Coupling, Report } from '../../market/messages.js';
import { priceOutlook } from '../../market/outlook.js';
import { NEGLIGIBLE, type Product, type Stage } from '../../market/rules.js';
import { clamp } from '../../math/statistics.js';
import type { Desk } from '../kit/desk.js';
import type { Body } from '../kit/kind.js';
import { availablePower, costCurve } from './cost.js';
import { reserveCapacity, reserveOffer } from './reserve.js';
import type { GeneratorConfig } from './schema.js';

export interface GeneratorFacts {
  /** The MW that can run, as far as is known. */
  readonly available: number;
  /** Marginal cost against output. */
  readonly cost: Curve;
  /** MW sold as reserve, which its energy orders cannot sell again. */
  readonly reserve: number;
}

export class GeneratorBody implements Body<GeneratorFacts> {
  /** Output in yesterday's last interval, kept only where something depends on it. */
  state: { readonly output?: number };
  private readonly ramps: boolean;
  private costs: (Curve | undefined)[] = [];
  private outputs: number[] = [];
  private holdsReserve = false;

  constructor(
    private readonly config: GeneratorConfig,
    private readonly desk: Desk,
  ) {
    this.state = { output: config.initialOutput };
    this.ramps = config.rampUp !== undefined || config.rampDown !== undefined;
  }

  open(): undefined {
    this.costs = new Array<undefined>(this.desk.today.day.count).fill(undefined);
    this.outputs = [];
    this.holdsReserve = false;
  }

  revealed(interval: number): void {
    this.costs[interval] = undefined;
  }

  trades(product: Product): boolean {
    return product === 'reserve' && reserveCapacity(this.config, this.desk.today.day.hours) > 0;
  }

  steady(): boolean {
    return !this.ramps && !this.holdsReserve;
  }

  own(interval: number): GeneratorFacts {
    return { available: this.available(interval), cost: this.cost(interval), reserve: this.reserve(interval) };
  }

  truthful(_stage: Stage, product: Product, interval: number): Curve {
    if (product === 'energy') return this.cost(interval);
    const { config, desk } = this;
    const most = reserveCapacity(config, desk.today.day.hours);
    return reserveOffer(config, this.cost(interval), most, priceOutlook(desk.today)?.[interval]);
  }

  limit(stage: Stage, product: Product, interval: number, order: Curve): Curve {
    const { config, desk } = this;
    const available = this.available(interval);
    if (product !== 'energy') return cut(order, 0, Math.min(available, reserveCapacity(config, desk.today.day.hours)));
    const reserve = this.reserve(interval);
    if (stage === 'day-ahead') return cut(order, 0, available - reserve);
    const [low, high] = this.range(interval);
    const withheld = stage === 'intermediate' ? reserve : reserve * (1 - desk.reserveCalled);
    const offered = confine(order, low, clamp(available - withheld, 0, high), desk.rules);
    if (stage === 'intermediate' || reserve === 0) return offered;
    // Called reserve joins the offer. The rest stands behind all other supply, but still comes before shedding load.
    const top = offered.at(-1) ?? 0;
    const last = Math.min(high, top + reserve);
    return last > top ? [...offered, desk.rules.priceCap, top, desk.rules.priceCap, last] : offered;
  }

  coupling(): Coupling | undefined {
    if (!this.ramps) return undefined;
    const { hours } = this.desk.today.day;
    const [up, down] = [this.config.rampUp, this.config.rampDown].map((rate) => rate && rate * hours);
    return { ramp: { up, down, initial: this.state.output } };
  }

  shortfall(interval: number): { energy: number; reserve: number } {
    const available = this.available(interval);
    const sold = Math.max(0, this.desk.position('energy', interval));
    const reserve = this.reserve(interval);
    return { energy: Math.max(0, sold - available), reserve: Math.max(0, reserve - available) };
  }

  awarded({ product, powers }: { product: Product; powers: readonly number[] }): void {
    if (product === 'reserve') this.holdsReserve = powers.some((power) => power > 0);
  }

  close(): Report {
    const { config, desk } = this;
    const { count, hours } = desk.today.day;
    let last = this.state.output;
    let productionCost = 0;
    let surplus = 0;
    for (let interval = 0; interval < count; interval++) {
      const output = this.output(interval);
      if (output > NEGLIGIBLE) {
        productionCost += (area(this.cost(interval), 0, output) + config.noLoadCost) * hours;
        if (last !== undefined && last <= NEGLIGIBLE) productionCost += config.startCost;
        surplus += (output - desk.position('energy', interval)) * hours;
      }
      last = output;
    }
    if (this.ramps || config.startCost > 0) this.state = produce(this.state, (draft) => void (draft.output = last));
    return surplus > NEGLIGIBLE ? { productionCost, surplus } : { productionCost };
  }

  private cost(interval: number): Curve {
    const { config, desk } = this;
    return (this.costs[interval] ??= costCurve(config, desk, interval, availablePower(config, desk, interval)));
  }

  private available(interval: number): number {
    const cost = this.cost(interval);
    return cost.length === 0 ? 0 : cost[cost.length - 1];
  }

  private reserve(interval: number): number {
    return this.holdsReserve ? this.desk.position('reserve', interval) : 0;
  }

  /** The least and most output that its ramps allow, after the interval before. */
  private range(interval: number): [number, number] {
    const available = this.available(interval);
    const last = !this.ramps ? undefined : interval > 0 ? this.output(interval - 1) : this.state.output;
    if (last === undefined) return [0, available];
    const { hours } = this.desk.today.day;
    const { rampUp = Infinity, rampDown = Infinity } = this.config;
    return [Math.min(available, Math.max(0, last - rampDown * hours)), Math.min(available, last + rampUp * hours)];
  }

  /** What it produced in a past interval: more than it sold where it could not ramp down fast enough. */
  private output(interval: number): number {
    const sold = this.desk.position('energy', interval);
    return this.ramps ? (this.outputs[interval] ??= Math.max(sold, this.range(interval)[0])) : sold;
  }
}
