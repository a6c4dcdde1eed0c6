import { area, confine, cut, mostAt, type Curve } from '../../market/curve.js';
import type { Coupling, Report, UnitTerms } from '../../market/messages.js';
import { priceOutlook } from '../../market/outlook.js';
import { NEGLIGIBLE, type Product, type Stage } from '../../market/rules.js';
import { clamp } from '../../math/statistics.js';
import type { Desk } from '../kit/desk.js';
import type { Body } from '../kit/kind.js';
import { availablePower, costCurve, isOut } from './cost.js';
import { plainReserveOffer, reserveCapacity, reserveOffer } from './reserve.js';
import type { GeneratorConfig } from './schema.js';
import { isSwitched, offeredInFull, switchingOf, type GeneratorState } from './terms.js';

export interface GeneratorFacts {
  /** The MW that can run, as far as is known. */
  readonly available: number;
  /** Marginal cost against output. */
  readonly cost: Curve;
  /** MW sold as reserve, which its energy orders cannot sell again. */
  readonly reserve: number;
}

export class GeneratorBody implements Body<GeneratorFacts> {
  readonly foresees = true;
  state: GeneratorState;
  private readonly ramps: boolean;
  /** Whether the ISO decides when it is on. */
  private readonly committed: boolean;
  /** The least MW while it is on, where anything holds it to that. */
  private readonly floor: number;
  private costs: (Curve | undefined)[] = [];
  private outputs: number[] = [];
  private holdsReserve = false;

  constructor(
    private readonly config: GeneratorConfig,
    private readonly desk: Desk,
  ) {
    this.state = { output: config.initialOutput, hours: config.initialHours };
    this.committed = desk.rules.commitment !== undefined && isSwitched(config);
    this.floor = this.committed || config.mustRun ? config.minOutput : 0;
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
    return product !== 'demand-response' && reserveCapacity(this.config, this.desk.today.day.hours) > 0;
  }

  steady(): boolean {
    return this.desk.joint || (!this.ramps && !this.holdsReserve);
  }

  own(interval: number): GeneratorFacts {
    return { available: this.available(interval), cost: this.cost(interval), reserve: this.reserve(interval) };
  }

  truthful(_stage: Stage, product: Product, interval: number): Curve {
    if (product === 'energy') return this.cost(interval);
    const { config, desk } = this;
    if (desk.joint) return plainReserveOffer(config, this.mostReserve(interval));
    const most = reserveCapacity(config, desk.today.day.hours);
    return reserveOffer(config, this.cost(interval), most, priceOutlook(desk.today)?.[interval]);
  }

  limit(stage: Stage, product: Product, interval: number, order: Curve): Curve {
    const { config, desk } = this;
    const available = this.available(interval);
    if (product !== 'energy') return cut(order, 0, this.mostReserve(interval));
    const least = this.least(interval);
    if (desk.joint) {
      const possible = cut(order, Math.min(0, least), available);
      if (!this.committed && !this.ramps && least <= 0) return possible;
      const { priceCap } = desk.rules;
      // Output that costs more than the cap is owed to nobody.
      const due = Math.max(config.mustRun ? least : 0, mostAt(this.cost(interval), priceCap));
      return offeredInFull(possible, due, priceCap);
    }
    const reserve = this.reserve(interval);
    if (stage === 'day-ahead') return confine(order, least, available - reserve, desk.rules);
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
    return this.ramps && !this.desk.joint ? { ramp: this.ramp() } : undefined;
  }

  unit(): UnitTerms {
    const switching = this.committed ? switchingOf(this.config, this.state, this.desk.today.day.hours) : undefined;
    return { minOutput: this.floor, ramp: this.ramps ? this.ramp() : undefined, switching };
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
    let { output, hours: age } = this.state;
    let wasOn = this.state.on ?? (output === undefined ? undefined : output > NEGLIGIBLE);
    let productionCost = 0;
    let surplus = 0;
    for (let interval = 0; interval < count; interval++) {
      output = this.output(interval);
      const on = this.isOn(interval, output);
      if (on) {
        productionCost += (area(this.cost(interval), 0, output) + config.noLoadCost) * hours;
        if (wasOn === false) productionCost += config.startCost;
        surplus += (output - desk.position('energy', interval)) * hours;
      }
      age = wasOn === !on ? hours : age === undefined ? undefined : age + hours;
      wasOn = on;
    }
    // Kept even where nothing depends on it yet, since a fork may bring ramps or start costs.
    this.state = this.committed || config.mustRun ? { output, on: wasOn, hours: age } : { output };
    const report = surplus > NEGLIGIBLE ? { productionCost, surplus } : { productionCost };
    return this.committed ? { ...report, states: { committed: desk.operation!.on.map(Number) } } : report;
  }

  private isOn(interval: number, output: number): boolean {
    if (this.committed) return this.desk.operation!.on[interval];
    const { config, desk } = this;
    if (!config.mustRun) return output > NEGLIGIBLE;
    return !isOut(config, desk, interval) && this.available(interval) >= config.minOutput;
  }

  private ramp(): Coupling['ramp'] {
    const { hours } = this.desk.today.day;
    const [up, down] = [this.config.rampUp, this.config.rampDown].map((rate) => rate && rate * hours);
    return { up, down, initial: this.state.output };
  }

  /** Its lowest output if it is on. */
  private least(interval: number): number {
    return this.floor !== 0 && this.cost(interval).length > 0 ? this.floor : 0;
  }

  private mostReserve(interval: number): number {
    const room = this.available(interval) - Math.max(0, this.least(interval));
    return Math.min(room, reserveCapacity(this.config, this.desk.today.day.hours));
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
    const least = this.least(interval);
    if (last === undefined) return [least, available];
    const { hours } = this.desk.today.day;
    const { rampUp = Infinity, rampDown = Infinity } = this.config;
    return [clamp(last - rampDown * hours, least, available), clamp(last + rampUp * hours, least, available)];
  }

  /** What it produced in a past interval: more than it sold where it could not ramp down fast enough. */
  private output(interval: number): number {
    const { operation } = this.desk;
    if (operation) return operation.outputs[interval];
    const sold = this.desk.position('energy', interval);
    return this.ramps || this.floor > 0 ? (this.outputs[interval] ??= Math.max(sold, this.range(interval)[0])) : sold;
  }
}
