import { freeze } from 'immer';
import { bottomOf, confine, cut } from '../../market/curve.js';
import type { Reduction } from '../../market/limits.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { clamp, sum } from '../../math/statistics.js';
import { tasksOf, type Task } from '../../theory/option-bargaining/loads/loads.js';
import type { Knowledge } from '../kit/knowledge.js';
import { loadLimits, offersReserve, reserveOffer } from '../kit/reserve.js';
import type { Body } from '../kit/kind.js';
import { hoursUntil, intervalOf } from '../flexible-load/clock.js';
import { checkedPowers, expectedLoad, ranking, shift, take } from '../flexible-load/allocation.js';
import { errandsAlong, reductionOf, type Errand } from '../flexible-load/reserve.js';
import { dayLoad, EARLIEST, isOpen, powersNow } from './schedule.js';
import type { AlceConfig } from './schema.js';

export interface AlceFacts {
  /** MW of fixed load, as far as is known. */
  readonly fixed: number;
  /** The deferrable loads that have yet to finish. */
  readonly tasks: readonly Task[];
  /** In real time: the MW that it would like each task to get. Otherwise the most urgent go first. */
  prefer(powers: readonly number[]): void;
}

interface AlceState {
  /** Tasks whose windows go on past midnight. */
  readonly tasks: readonly Task[];
}

/** The least and most MW of a task in an interval, if it is still to finish in time. */
function rangeOf(task: Task, interval: number, hours: number): [number, number] {
  if (!isOpen(task, interval)) return [0, 0];
  const most = Math.min(task.maxPower, task.energy / hours);
  if (task.uninterruptible && task.started) return [most, most];
  return [clamp(task.energy / hours - task.maxPower * (task.to - interval - 1), 0, most), most];
}

/** Shares out `power` MW, keeping as near to the preferred powers as the tasks allow. */
function share(tasks: readonly Task[], preferred: number[], power: number, interval: number, hours: number): number[] {
  const ranges = tasks.map((task) => rangeOf(task, interval, hours));
  const powers = preferred.map((wish, i) => clamp(wish, ...ranges[i]));
  const urgent = ranking(tasks.map((task) => task.to * hours - task.energy / task.maxPower));
  const gap = power - sum(powers);
  if (gap > NEGLIGIBLE) shift(powers, urgent, gap, (i) => ranges[i][1]);
  if (gap < -NEGLIGIBLE) {
    const unserved = shift(powers, urgent.reverse(), gap, (i) => ranges[i][0]);
    shift(powers, urgent, unserved, () => 0);
  }
  return powers;
}

export function alceBody(config: AlceConfig, knowledge: Knowledge): Body<AlceFacts> {
  let tasks: readonly Task[] = [];
  let earliest: number[] = [];
  let preferred: number[] | undefined;
  let deferrableLoad: number[] = [];
  let unservedFixed = 0;

  const fixed = (interval: number): number => knowledge.value(config.fixed, interval);
  const most = (interval: number): number =>
    fixed(interval) + sum(tasks.map((task) => (isOpen(task, interval) ? task.maxPower : 0)));
  const earliestNow = (interval: number): number[] => powersNow(tasks, knowledge.today.day, interval, EARLIEST);
  const prefer = (powers: unknown): void => void (preferred = checkedPowers(powers, tasks.length, 'tasks'));
  const unfinished = (task: Task): boolean => task.energy > NEGLIGIBLE;

  function errands(): Errand[] {
    const { hours } = knowledge.day;
    return tasks.map((task) => ({ ...task, from: task.from * hours, to: task.to * hours, power: task.maxPower }));
  }

  function reduction(open: readonly Errand[], interval: number, sustainHours: number): Reduction {
    const { hours } = knowledge.day;
    const { least, most } = reductionOf(open, interval * hours, hours, sustainHours);
    return { least: fixed(interval) + least, most };
  }

  const body: Body<AlceFacts> & { state: AlceState } = {
    state: { tasks: [] },
    open() {
      const { day } = knowledge.today;
      tasks = freeze([...body.state.tasks, ...tasksOf(config, (hour) => intervalOf(day, hoursUntil(day, hour)))], true);
      earliest = dayLoad(tasks, day, EARLIEST);
      deferrableLoad = [];
      unservedFixed = 0;
      return { load: earliest.map((power, interval) => power + fixed(interval)), limits: loadLimits(config.reserve) };
    },
    trades: (product) => offersReserve(config.reserve, product),
    reduction: (_stage, interval, hours) => reduction(errands(), interval, hours),
    reductions(orders, hours) {
      const planned = orders.map((order, interval) => -bottomOf(order) - fixed(interval));
      return errandsAlong(errands(), planned, knowledge.day.hours).map((open, i) => reduction(open, i, hours));
    },
    own: (interval) => ({ fixed: fixed(interval), tasks, prefer }),
    truthful: (stage, product, interval) =>
      product !== 'energy'
        ? reserveOffer(config.reserve, most(interval) - fixed(interval))
        : take(
            fixed(interval) + (stage === 'day-ahead' ? earliest[interval] : sum(earliestNow(interval))),
            knowledge.rules,
          ),
    limit(stage, product, interval, order) {
      if (product !== 'energy') return cut(order, 0, Infinity);
      if (stage !== 'real-time') return cut(order, -Infinity, 0);
      const ranges = tasks.map((task) => rangeOf(task, interval, knowledge.today.day.hours));
      const [least, greatest] = [0, 1].map((end) => fixed(interval) + sum(ranges.map((range) => range[end])));
      return confine(order, -greatest, -least, knowledge.rules);
    },
    expected: (orders, truthful) =>
      expectedLoad(
        orders.map((order, interval) => confine(order, -most(interval), -fixed(interval), knowledge.rules)),
        truthful,
        knowledge.rules,
      ),
    size: () => Math.max(...knowledge.today.day.times.map((_, interval) => most(interval))),
    awarded({ stage, product, interval, powers: [sold] }) {
      if (stage === 'real-time' && product === 'energy') {
        const { hours } = knowledge.today.day;
        const spare = -sold - fixed(interval);
        if (spare < -NEGLIGIBLE) unservedFixed -= spare * hours;
        const powers = share(tasks, preferred ?? earliestNow(interval), Math.max(0, spare), interval, hours);
        deferrableLoad[interval] = sum(powers);
        const run = (task: Task, i: number): Task =>
          powers[i] > NEGLIGIBLE ? { ...task, energy: task.energy - powers[i] * hours, started: true } : task;
        tasks = freeze(tasks.map(run).filter(unfinished), true);
      }
      preferred = undefined;
    },
    close() {
      const { count, hours, times } = knowledge.today.day;
      const missed = tasks.filter((task) => task.to <= count);
      const going = tasks.filter((task) => task.to > count);
      body.state = freeze({ tasks: going.map((task) => ({ ...task, from: 0, to: task.to - count })) }, true);
      return {
        served: -hours * sum(times.map((_, interval) => knowledge.position('energy', interval))),
        unserved: unservedFixed + sum(missed.map((task) => task.energy)),
        states: { deferrableLoad },
        warnings: missed.map(({ name, energy }) => `${name} ended ${Number(energy.toPrecision(3))} MWh short`),
      };
    },
  };
  return body;
}
