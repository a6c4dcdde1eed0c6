import type { Day } from '../../market/calendar.js';
import { planTask, type Task } from '../../theory/option-bargaining/loads/loads.js';

export function isOpen({ from, to }: Task, interval: number): boolean {
  return from <= interval && interval < to;
}

/** Rising prices, which make the cheapest plan the earliest. */
export const EARLIEST = (interval: number): number => interval;

/** A task's cheapest MW in each interval from `from` on. */
export function plan(task: Task, from: number, { hours }: Day, priceAt: (interval: number) => number): number[] {
  const prices = Array.from({ length: task.to - from }, (_, i) => priceAt(from + i));
  return planTask(task, prices, hours);
}

/** The MW of all tasks together in each of the day's intervals, with each at its cheapest. */
export function dayLoad(tasks: readonly Task[], day: Day, priceAt: (interval: number) => number): number[] {
  const load = day.times.map(() => 0);
  for (const task of tasks) {
    const powers = plan(task, task.from, day, priceAt).slice(0, day.count - task.from);
    powers.forEach((power, i) => (load[task.from + i] += power));
  }
  return load;
}

/** Each task's MW in one interval, if what is left of it is planned anew. */
export function powersNow(
  tasks: readonly Task[],
  day: Day,
  interval: number,
  priceAt: (interval: number) => number,
): number[] {
  return tasks.map((task) => (isOpen(task, interval) ? plan(task, interval, day, priceAt)[0] : 0));
}
