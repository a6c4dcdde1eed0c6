import { bottomOf, leastAt, mostAt, offeredUpTo, sameCurve, topOf } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import type { Operation } from '../../market/messages.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { runs, SLACK } from '../physics/range.js';
import {
  hasRamps,
  isCoupled,
  isPlant,
  isStore,
  isSwitched,
  totalOf,
  withOrders,
  type Holding,
  type Period,
} from '../physics/resource.js';
import { offeredInFull } from '../schedule/periods.js';
import { shedIn, TRACE, type Step, type System } from '../schedule/problem.js';
import type { Plan } from '../schedule/reliability.js';
import { clearStep, heldOrders, rangesOf, stepOf, type Ranges } from '../schedule/step.js';
import { priceAt } from '../session.js';
import { lookAhead, shedFrom, sparePower, type Dispatched } from './look-ahead.js';
import { withStarts } from './starts.js';

function sameHoldings(a: Period['holdings'] = [], b: Period['holdings'] = []): boolean {
  const same = (one: Holding, other?: Holding): boolean =>
    one.product === other?.product && Math.abs(one.power - other.power) <= SLACK;
  return a.every((own, r) => own.length === b[r].length && own.every((holding, i) => same(holding, b[r][i])));
}

/** The ISO's control room: it runs the plants and stores through one day, an interval at a time. */
export class Operator {
  /** By interval so far: how each resource stood at its end. */
  readonly history: (readonly Standing[])[] = [];
  private readonly coupled: boolean;
  private readonly spare?: readonly number[];
  private readonly loads: ReadonlySet<number>;
  private last?: { readonly period: Period; readonly result: Dispatched };

  constructor(
    readonly system: System,
    private readonly initial: readonly Standing[],
    private plan?: Plan,
  ) {
    this.coupled = system.resources.some(isCoupled);
    this.spare = this.coupled ? sparePower(system, plan!) : undefined;
    this.loads = new Set(system.loads);
  }

  /** How each resource stands before the next interval. */
  get standings(): readonly Standing[] {
    return this.history.at(-1) ?? this.initial;
  }

  /** Which resources are on in the next interval without a further decision. */
  running(period: Period): boolean[] {
    const { standings, plan } = this;
    return this.system.resources.map((resource, r) =>
      runs(resource, standings[r], period, (ahead) => plan!.commitment[period.start + ahead]?.[r]),
    );
  }

  /**
   * The orders with what their agents owe. A seller must still offer the energy and reserve that it has sold, and that
   * the plan counts on: what it leaves out goes in at the cap. A store must likewise bid for its planned charge.
   */
  withDuties(given: Period, positions: Float64Array, reserve?: readonly (readonly Holding[])[]): Period {
    const { resources, market } = this.system;
    const period = offeredInFull(this.system, given);
    if (period.physical === period.curves) return period;
    const planned = this.plan?.steps[period.start].powers ?? positions;
    const held = new Map(reserve?.map((holdings, r) => [resources[r].agent, totalOf(holdings, 'up')]));
    const offered = withOrders(period, period.curves.keys(), (order, agent) => {
      const available = topOf(period.physical[agent]);
      if (topOf(order) >= available || this.loads.has(agent)) return order;
      const due = Math.max(topOf(order), positions[agent], planned[agent]) + (held.get(agent) ?? 0);
      return offeredUpTo(order, Math.min(available, due), market.rules);
    });
    const stores = resources.filter(isStore).map(({ agent }) => agent);
    return withOrders(offered, stores, (order, agent) => {
      const { priceFloor } = market.rules;
      return planned[agent] < bottomOf(order) - SLACK
        ? [priceFloor, planned[agent], priceFloor, bottomOf(order), ...order]
        : order;
    });
  }

  /** What the stores must have left after a period. */
  marginsIn({ start }: Period): Period['margins'] {
    return this.plan?.periods[start].margins;
  }

  /** Clears the next interval, and changes nothing: the intermediate stage counts on what real time would do. */
  dispatch(period: Period): Step {
    const { last } = this;
    const same = last?.period.curves === period.curves && last.period.physical === period.physical;
    if (!same || !sameHoldings(last.period.holdings, period.holdings))
      this.last = { period, result: this.decide(period) };
    return this.last!.result.step;
  }

  /** The interval as it was last dispatched, and the plan from there. */
  get dispatched(): Dispatched {
    return this.last!.result;
  }

  /** Ends the interval. */
  advance({ step, plan }: Dispatched = this.dispatched): void {
    this.history.push(step.standings);
    [this.plan, this.last] = [plan, undefined];
  }

  /** By agent: how its plant ran. */
  operations(): Map<number, Operation> {
    const operations = new Map<number, Operation>();
    this.system.resources.forEach((plant, r) => {
      if (!isPlant(plant)) return;
      const on = isSwitched(plant) ? this.history.map((standings) => standings[r].on!) : undefined;
      operations.set(plant.agent, { on, outputs: this.history.map((standings) => standings[r].output!) });
    });
    return operations;
  }

  private decide(period: Period): Dispatched {
    const { system, plan, standings: before } = this;
    const ranges = rangesOf(system, period, before, this.running(period));
    const planned = plan && this.asPlanned(plan, period, ranges);
    const alone = planned ?? clearStep(system, period, before, ranges);
    if (!this.coupled) return { step: alone, plan };
    const after = (step: Step): Required<Dispatched> =>
      lookAhead({ system, plan: plan!, period, before, alone: step }, this.spare);
    const on = planned && shedIn(system, [planned]) <= TRACE ? undefined : withStarts(system, period, before, alone);
    if (!on) return after(alone);
    const started = after(clearStep(system, period, before, rangesOf(system, period, before, on)));
    // A plant that runs now may have to rest when more load needs it.
    const shed = (result: Required<Dispatched>): number => shedFrom(system, result, period.start);
    if (shed(started) <= shed({ step: alone, plan: plan! }) + TRACE) return started;
    const waiting = after(alone);
    return shed(waiting) < shed(started) - TRACE ? waiting : started;
  }

  /** The plan stands while all plants have kept to it, and every order that has changed would still get its part. */
  private asPlanned({ periods, steps }: Plan, period: Period, ranges: Ranges): Step | undefined {
    const { system, standings: before } = this;
    const { resources, market } = system;
    const [expected, step] = [periods[period.start], steps[period.start]];
    const earlier = steps[period.start - 1]?.standings ?? before;
    const kept = resources.every((resource, r) => {
      const [range, { on, output }] = [ranges[r], step.standings[r]];
      if (!range || !on) return !range && !on;
      // Plain auctions held a store to the charge that it had then, and more charge than planned can serve shed load.
      const strayed = isStore(resource) && Math.abs(before[r].stored! - earlier[r].stored!) > SLACK;
      if (strayed && (!step.coupled || resource.limits.reserve || shedIn(system, [step]) > TRACE)) return false;
      if (hasRamps(resource) && Math.abs(before[r].output! - earlier[r].output!) > SLACK) return false;
      return output! >= range[0] - SLACK && output! <= range[1] + SLACK;
    });
    if (!kept || !sameHoldings(expected.holdings, period.holdings)) return undefined;
    // A day ahead, a dear plant's reserve can be worth more than its energy. Now it must serve load that would be shed.
    const idleReserve = period.holdings?.some(
      (held, r) => totalOf(held, 'up') > 0 && step.standings[r].output! < (ranges[r]?.[1] ?? 0) - SLACK,
    );
    if (idleReserve && shedIn(system, [step]) > TRACE) return undefined;
    let { curves } = step;
    if (period.curves !== expected.curves) {
      const changed = [...period.curves.keys()].filter(
        (agent) => !sameCurve(period.curves[agent], expected.curves[agent]),
      );
      if (changed.length > 0 && !step.coupled) return undefined;
      const held = changed.length > 0 ? heldOrders(system, period, before, ranges) : curves;
      const takes = (agent: number): boolean => {
        const [price, power] = [priceAt(step, market.nodeOf[agent]), step.powers[agent]];
        return (
          leastAt(held[agent], price) - NEGLIGIBLE <= power &&
          power <= mostAt(held[agent], price) + NEGLIGIBLE &&
          !Number.isNaN(price)
        );
      };
      const idle = resources.some(({ agent }, r) => !ranges[r] && changed.includes(agent));
      if (idle || !changed.every(takes)) return undefined;
      curves = curves.map((curve, agent) => (changed.includes(agent) ? held[agent] : curve));
    }
    if (curves !== step.curves && shedIn(system, [{ ...step, curves }]) > shedIn(system, [step]) + TRACE)
      return undefined;
    const outputs = ranges.map((range, r) => range && step.standings[r].output);
    return stepOf(system, period, before, { ...step, curves }, outputs);
  }
}
