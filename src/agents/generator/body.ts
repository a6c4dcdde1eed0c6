import { admit, area, cut, sell, topOf, type Curve } from '../../market/curve.js';
import type { Declaration, Report } from '../../market/messages.js';
import { NEGLIGIBLE, type Product, type Stage } from '../../market/rules.js';
import { sum } from '../../math/statistics.js';
import type { Knowledge } from '../kit/knowledge.js';
import type { Body } from '../kit/kind.js';
import { availablePower, costsToday, isUp, isVariable, runningCost } from './cost.js';
import { hasLimits, limitsOf, reserveTerms, startCostOf, type GeneratorState } from './limits.js';
import type { GeneratorConfig } from './schema.js';
import { followsDayAhead, lessSupport } from './support.js';

export interface GeneratorFacts {
  /** The MW that can run, as far as is known. */
  readonly available: number;
  /** Marginal cost against output, less any support that it expects. */
  readonly cost: Curve;
  /** MW sold as `reserve`, once the day-ahead market has cleared. The ISO keeps them out of its energy orders. */
  readonly reserve: number;
}

/** MW. Less is a solver's rounding. */
const LEAST_SPILL = 1e-6;

export class GeneratorBody implements Body<GeneratorFacts> {
  readonly foresees = true;
  readonly represented?: string;
  state: GeneratorState;
  private costs: (Curve | undefined)[] = [];

  constructor(
    private readonly config: GeneratorConfig,
    private readonly knowledge: Knowledge,
  ) {
    this.state = { output: config.initialOutput, hours: config.initialHours };
    if (config.support?.type === 'feed-in-tariff')
      this.represented =
        "under a feed-in tariff the ISO sells its output, so its strategy's energy orders are not used";
  }

  open(): Declaration | undefined {
    const { config, knowledge } = this;
    this.costs = costsToday(config, knowledge);
    const variable = isVariable(config)
      ? { variableOutput: knowledge.day.clock.map((_, i) => availablePower(config, knowledge, i)) }
      : undefined;
    if (!hasLimits(config, knowledge.rules)) return variable;
    const mustTake = config.mustTake && knowledge.day.clock.map((_, i) => knowledge.forecast(config.mustTake!, i));
    return { limits: limitsOf(config, this.state, knowledge.day.hours, () => this.size(), mustTake), ...variable };
  }

  revealed(interval: number): void {
    this.costs[interval] = undefined;
  }

  trades(product: Product): boolean {
    return product !== 'demand-response' && reserveTerms(this.config).capacity > 0;
  }

  steady(): boolean {
    const { support } = this.config;
    return !support || !followsDayAhead(support);
  }

  size(): number {
    const { config, knowledge } = this;
    return Math.max(-config.minOutput, ...knowledge.day.times.map((_, i) => knowledge.forecast(config.capacity, i)));
  }

  own(interval: number): GeneratorFacts {
    const cost = this.netCost(interval);
    return { available: topOf(cost), cost, reserve: this.knowledge.position('reserve', interval) };
  }

  /** Reserve is offered at its own cost: the clearing adds the margin that it takes from energy. */
  truthful(_stage: Stage, product: Product, interval: number): Curve {
    if (product === 'energy') return this.netCost(interval);
    const { capacity, price } = reserveTerms(this.config);
    const most = Math.min(capacity, topOf(this.cost(interval)));
    return most > 0 ? sell(most, price) : [];
  }

  plainOrders(): Curve[] | undefined {
    return this.config.support ? undefined : (this.costs.slice(0, this.knowledge.day.count) as Curve[]);
  }

  physical(interval: number): Curve | undefined {
    return this.config.support && this.cost(interval);
  }

  limit(_stage: Stage, product: Product, interval: number, order: Curve): Curve {
    if (this.represented && product === 'energy') return admit(this.netCost(interval), this.knowledge.rules);
    const cost = this.cost(interval);
    if (order === cost) return order;
    return cut(order, product === 'energy' && cost[1] < 0 ? cost[1] : 0, topOf(cost));
  }

  close(): Report {
    const { config, knowledge } = this;
    const { count, hours } = knowledge.day;
    const { on: committed, outputs } = knowledge.operation ?? {};
    let { output, hours: age } = this.state;
    let wasOn = this.state.on ?? (output === undefined ? undefined : output > NEGLIGIBLE);
    let productionCost = 0;
    for (let interval = 0; interval < count; interval++) {
      output = outputs ? outputs[interval] : knowledge.position('energy', interval);
      const on = committed?.[interval] ?? (config.mustRun ? isUp(config, knowledge, interval) : output > NEGLIGIBLE);
      if (on) {
        productionCost += (area(this.cost(interval), 0, output) + config.noLoadCost) * hours;
        if (wasOn === false) productionCost += startCostOf(config, age, hours);
      }
      age = wasOn === !on ? hours : age === undefined ? undefined : age + hours;
      wasOn = on;
    }
    // Kept even where nothing depends on it yet, since a fork may bring ramps or start costs.
    this.state =
      committed || config.mustRun
        ? { output, on: wasOn, hours: age }
        : config.colderStarts
          ? { output, hours: age }
          : { output };
    const report: Report = committed
      ? { productionCost, states: { committed: committed.map(Number) } }
      : { productionCost };
    const spilled = outputs?.map((power, interval) => power - knowledge.position('energy', interval));
    if (!spilled?.some((power) => power > LEAST_SPILL)) return report;
    return { ...report, surplus: sum(spilled) * hours, states: { ...report.states, spilled } };
  }

  private netCost(interval: number): Curve {
    const { support } = this.config;
    return support ? lessSupport(this.cost(interval), support, this.knowledge, interval) : this.cost(interval);
  }

  private cost(interval: number): Curve {
    const { config, knowledge } = this;
    return (this.costs[interval] ??= runningCost(
      config,
      knowledge,
      interval,
      availablePower(config, knowledge, interval),
    ));
  }
}
