import { confine, cut, mapPrices, type Curve } from '../../market/curve.js';
import type { Operation, UnitTerms } from '../../market/messages.js';
import { NEGLIGIBLE, type MarketRules } from '../../market/rules.js';
import { clamp } from '../../math/statistics.js';
import type { DayPlan, Schedule } from './plan.js';
import { initialStanding, isAvailable, outputRange, rampsOf, topOf, type Standing } from './unit.js';

/** MW of one reserve product that a unit holds back, and what the ISO would pay to keep them. */
export interface Holding {
  readonly direction: 'up' | 'down';
  readonly power: number;
  readonly worth: number;
}

/** Reserve is the last resort before load is shed or output spilled: its MW are offered at their worth as reserve. */
function withReserve(order: Curve, low: number, holdings: readonly Holding[], rules: MarketRules): Curve {
  let [bottom, top] = [low, topOf(order)];
  const above: Curve[] = [];
  const below: Curve[] = [];
  for (const { direction, power, worth } of holdings.toSorted((a, b) => b.worth - a.worth)) {
    const size = Math.min(power, top - bottom);
    const moved = (part: Curve, by: number): Curve =>
      mapPrices(part, (price) => clamp(price + by, rules.priceFloor, rules.priceCap));
    if (size <= 0) continue;
    if (direction === 'up') above.unshift(moved(cut(order, top - size, top), worth));
    else below.push(moved(cut(order, bottom, bottom + size), -worth));
    if (direction === 'up') top -= size;
    else bottom += size;
  }
  return [...below, cut(order, bottom, top), ...above].flat();
}

/** A unit as the ISO runs it through the day. */
export class RunningUnit implements Operation {
  readonly on: boolean[] = [];
  readonly outputs: number[] = [];
  /** One whose day-ahead orders were financial has none. */
  readonly schedule?: Schedule;
  private standing: Standing;
  /** The intervals for which it has been on, or off. */
  private age: number;

  constructor(
    readonly agent: number,
    readonly terms: UnitTerms,
    private readonly plan: DayPlan,
    private readonly rules: MarketRules,
  ) {
    this.schedule = plan.schedules!.get(agent);
    this.standing = initialStanding(terms);
    this.age = terms.switching?.initial?.intervals ?? Infinity;
  }

  /** Whether it is on in the next interval without a further decision. */
  runs(order: Curve): boolean {
    const { terms, standing, age, schedule } = this;
    const { switching } = terms;
    const now = this.on.length;
    if (!isAvailable(terms, order)) return false;
    if (!switching) return true;
    if (!standing.on) return this.isRested() && Boolean(schedule?.on[now]);
    return (
      this.isNeededWithin(switching.minDown) ||
      age < switching.minUp ||
      (standing.output ?? 0) > rampsOf(terms).stop + 1e-6
    );
  }

  /** What it costs to have it on, outside its schedule, in the next interval. Undefined if that cannot be done. */
  startCost(order: Curve): number | undefined {
    const { switching } = this.terms;
    if (!switching || !this.isFast() || !isAvailable(this.terms, order)) return undefined;
    if (this.standing.on !== false) return 0;
    return this.isRested() ? switching.startCost : undefined;
  }

  /** The least and most output in the next interval, if it is on. It comes down in time for a scheduled stop. */
  range(order: Curve): [low: number, high: number] {
    const { terms, schedule } = this;
    const [low, high] = outputRange(terms, order, this.standing);
    const now = this.on.length;
    const end = schedule?.on.indexOf(false, now + 1) ?? -1;
    const { down, stop } = rampsOf(terms);
    if (!terms.switching || end < 0 || down === Infinity || (this.isFast() && !schedule!.on[now])) return [low, high];
    // A stop that is an outage needs no ramp, and the schedule shows that by not coming down for it.
    const last = Math.max(stop, schedule!.outputs[end - 1]);
    return [low, clamp(last + down * (end - now - 1), low, high)];
  }

  /** Its order for the next interval, if it is on. */
  hold(order: Curve, holdings: readonly Holding[]): Curve {
    const [low, high] = this.range(order);
    const offered = holdings.length > 0 ? withReserve(order, this.terms.minOutput, holdings, this.rules) : order;
    return confine(offered, low, high, this.rules);
  }

  /** Whether it has so far run as scheduled, as far as that bears on the next interval. */
  isOnSchedule(order: Curve): boolean {
    const { schedule, terms } = this;
    const now = this.on.length;
    if (!schedule || this.runs(order) !== schedule.on[now]) return false;
    return !terms.ramp || now === 0 || Math.abs(this.outputs[now - 1] - schedule.outputs[now - 1]) < 1e-6;
  }

  /** Ends an interval. What it could not turn down it produced, sold or not. */
  advance(order: Curve, on: boolean, asked: number): void {
    const output = on ? Math.max(asked, this.range(order)[0]) : 0;
    this.age = this.standing.on === !on ? 1 : this.age + 1;
    this.standing = { on, output };
    this.on.push(on);
    this.outputs.push(output);
  }

  /** Without a schedule it goes by its sales after the next interval, and takes tomorrow's to be like today's. */
  private isNeededWithin(intervals: number): boolean {
    const { schedule, plan, agent } = this;
    const now = this.on.length;
    if (schedule) return schedule.on.slice(now, now + intervals).includes(true);
    const coming = [...plan.energy, ...plan.energy].slice(now + 1, now + intervals);
    return coming.some(({ powers }) => powers[agent] > NEGLIGIBLE);
  }

  private isFast(): boolean {
    return !this.schedule || Boolean(this.terms.switching?.fast);
  }

  private isRested(): boolean {
    return this.age >= (this.terms.switching?.minDown ?? 0);
  }
}
