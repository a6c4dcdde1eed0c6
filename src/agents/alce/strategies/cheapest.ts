import { z } from 'zod';
import type { Day } from '../../../market/calendar.js';
import { addCurves, type Curve } from '../../../market/curve.js';
import type { Strategy } from '../../../market/strategy.js';
import { extent, sum } from '../../../math/statistics.js';
import type { Task } from '../../../theory/option-bargaining/loads/loads.js';
import type { Knowledge } from '../../kit/knowledge.js';
import type { StrategyDefinition } from '../../kit/kind.js';
import { take } from '../../flexible-load/allocation.js';
import { bidOf, type Step } from '../../flexible-load/bids.js';
import { LoadOutlook, type MarginalCost } from '../../flexible-load/outlook.js';
import { Spread, type Need } from '../../flexible-load/spread.js';
import type { AlceFacts } from '../body.js';
import { isOpen, plan } from '../schedule.js';
import type { AlceConfig } from '../schema.js';

const isDivisible = (task: Task): boolean => task.minPower === 0 && !task.uninterruptible;

interface Schedule {
  /** By task and interval from the first on. */
  readonly powers: readonly (readonly number[])[];
  /** The tasks that can run at any power. */
  readonly spread: Spread;
  /** The planned MW of the others. Above the dearest price in its window, a task that can wait had better. */
  whole(period: number): Step[];
}

/**
 * Plans the tasks from interval `first` on. One that cannot run at low power cannot be spread thinly, so the `crowd`
 * takes turns: it plans a copy of the task for each of the loads before its `place`, and then its own.
 */
function scheduleOf(
  tasks: readonly Task[],
  day: Day,
  first: number,
  cost: MarginalCost,
  { crowd, place } = { crowd: 1, place: 0 },
): Schedule {
  const length = Math.max(day.count, ...tasks.map((task) => task.to)) - first;
  const each = (value: (interval: number) => number): number[] => Array.from({ length }, (_, i) => value(first + i));
  const load = each(() => 0);
  const needs: Need[] = [];
  const limits: number[] = [];
  const powers = tasks.map((task, n) => {
    if (isDivisible(task)) {
      const room = each((i) => (isOpen(task, i) ? task.maxPower : 0));
      needs.push({ energy: task.energy, room, powers: each(() => 0) });
      return needs.at(-1)!.powers;
    }
    const from = Math.max(first, task.from);
    const priceAt = (i: number): number => cost(i, load[i - first] + task.maxPower / crowd / 2);
    limits[n] = extent(each((i) => (isOpen(task, i) ? cost(i, load[i - first] + task.maxPower) : -Infinity)))[1];
    const copies = Array.from({ length: crowd }, () => {
      const copy = plan(task, from, day, priceAt);
      copy.forEach((power, i) => (load[from - first + i] += power / crowd));
      return copy;
    });
    return each((i) => copies[place][i - from] ?? 0);
  });
  const periods = { hours: each(() => day.hours), most: Infinity };
  return {
    powers,
    spread: new Spread(needs, { ...periods, cost: (period, power) => cost(first + period, power) }, load),
    whole: (period) => limits.flatMap((price, n) => ({ power: powers[n][period], price })),
  };
}

/** Bids a day ahead for its cheapest plan, and in real time for each MW up to what that would cost later. */
export function cheapestOrders(knowledge: Knowledge): Strategy<AlceFacts, unknown>['order'] {
  // These last no longer than a day.
  let outlook: LoadOutlook;
  let bids: Curve[] = [];
  let fixed: number[] = [];

  function planDay(tasks: readonly Task[], day: Day): void {
    outlook = new LoadOutlook(knowledge, sum(tasks.map((task) => task.maxPower)));
    const { spread, whole } = scheduleOf(tasks, day, 0, outlook.dayAheadCost(), outlook);
    const limit = outlook.dayAheadLimit();
    bids = day.times.map((_, i) =>
      bidOf(
        [...spread.planned(i), ...whole(i)].map(({ power, price }) => ({ power, price: limit(i, price) })),
        knowledge.rules,
      ),
    );
    fixed = [];
  }

  return ({ stage, product, interval, truthful, position, own, today: { day } }) => {
    if (product !== 'energy') return truthful;
    const needed = take(own.fixed, knowledge.rules);
    if (stage === 'day-ahead') {
      if (interval === 0) planDay(own.tasks, day);
      fixed[interval] = own.fixed;
      return addCurves(needed, bids[interval]);
    }
    if (stage === 'intermediate') return take(own.fixed + Math.max(0, -position - fixed[interval]), knowledge.rules);
    if (!own.tasks.some((task) => isOpen(task, interval))) return needed;
    const bought = knowledge.dayAhead.powers.map((power, i) => Math.max(0, -power - fixed[i]));
    const { powers, spread, whole } = scheduleOf(own.tasks, day, interval, outlook.realTimeCost(bought));
    own.prefer(powers.map(([now]) => now));
    const steps = outlook.realTimeSteps([...spread.steps(0), ...whole(0)], interval, bought[interval]);
    return addCurves(needed, bidOf(steps, knowledge.rules));
  };
}

export const cheapest: StrategyDefinition<AlceConfig, AlceFacts> = {
  schema: z
    .strictObject({ name: z.literal('cheapest') })
    .describe('Runs each load when it expects prices to be lowest'),
  create: (_settings, _config, knowledge) => ({ readsCurves: true, order: cheapestOrders(knowledge) }),
};
