import { roleOf } from '../../authoring/policy/roles.js';
import type { DayResult } from '../../clearing/engine.js';
import type { Session } from '../../clearing/session.js';
import { ownResult } from '../../market/messages.js';
import type { View } from '../../market/strategy.js';
import type { Scenario } from '../../scenario/load.js';

/**
 * Shares out each day's profit over its steps. An interval gets the payments that are booked to it by its end, and the
 * running costs and sales of its position. The day's last step gets the rest, so that the rewards add up to the profit.
 */
export class Rewards {
  /** By agent. */
  private readonly due: number[];
  private readonly givenToday: number[];
  private readonly views = new Map<number, View<unknown>>();
  /** Today's payments so far, by interval and then by agent. */
  private booked: (number[] | undefined)[] = [];
  private read = 0;

  constructor(private readonly scenario: Scenario) {
    this.due = scenario.agents.map(() => 0);
    this.givenToday = this.due.slice();
  }

  /** What an agent knew when it ordered for the present interval. */
  noteView(agent: number, view: View<unknown>): void {
    this.views.set(agent, view);
  }

  afterInterval({ ledger, outcomes, day }: Session, interval: number): void {
    for (const { interval: at, payer, payee, amount } of ledger.payments(this.read)) {
      const net = (this.booked[at] ??= this.due.map(() => 0));
      net[payer] -= amount;
      net[payee] += amount;
      this.read++;
    }
    for (const [agent, view] of this.views) {
      const config = this.scenario.agents[agent];
      const outcome = outcomes.findLast((one) => one.interval === interval && one.product === view.product);
      const settings = config as unknown as Record<string, number>;
      const own = roleOf(config.kind).earns?.(view, outcome?.powers[agent] ?? 0, settings) ?? 0;
      const reward = (this.booked[interval]?.[agent] ?? 0) + own * day.hours;
      this.due[agent] += reward;
      this.givenToday[agent] += reward;
    }
    this.views.clear();
  }

  afterDay({ ledger: { net }, reports }: DayResult): void {
    reports.forEach((report, agent) => {
      this.due[agent] += net.market[agent] + net.contracts[agent] + ownResult(report) - this.givenToday[agent];
    });
    this.givenToday.fill(0);
    [this.booked, this.read] = [[], 0];
  }

  /** What some agents have earned together since they last took it. */
  take(agents: readonly number[]): number {
    let total = 0;
    for (const agent of agents) {
      total += this.due[agent];
      this.due[agent] = 0;
    }
    return total;
  }
}
