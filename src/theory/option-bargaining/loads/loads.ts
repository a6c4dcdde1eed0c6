import { z } from 'zod';
import { cheapestFill, ROUNDING } from '../fill.js';
import { hourWindow, unwrap, type Span } from '../hours.js';

const window = hourWindow.describe('The hours [from, to] in which it may run each day; [22, 6] goes past midnight');

function lengthOf(hours: Span): number {
  const [from, to] = unwrap(hours);
  return to - from;
}

const shiftable = z
  .strictObject({
    window,
    power: z.number().positive().max(1e6).describe('MW while it runs'),
    hours: z.number().positive().describe('How long it runs'),
    uninterruptible: z.boolean().default(false).describe('Whether it runs to its end once started'),
  })
  .refine((load) => load.hours <= lengthOf(load.window), { path: ['hours'], message: 'is longer than the window' });

const adjustable = z
  .strictObject({
    window,
    minPower: z.number().min(0).default(0).describe('The least MW while it runs; it may also be off'),
    maxPower: z.number().positive().max(1e6).describe('The most MW'),
    energy: z.number().positive().describe('MWh that it needs within the window'),
  })
  .refine((load) => load.minPower <= load.maxPower, { path: ['minPower'], message: 'is above maxPower' })
  .refine((load) => load.energy <= load.maxPower * lengthOf(load.window) * (1 + ROUNDING), {
    path: ['energy'],
    message: 'is more than maxPower gives within the window',
  });

/** The keys of an ALCE that `solve` and a run share. */
export const deferrableKeys = {
  shiftable: z.array(shiftable).default([]).describe('Loads of a set power and length, whose hours can be chosen'),
  adjustable: z.array(adjustable).default([]).describe('Loads of a set energy, whose hours and power can be chosen'),
};

export type Deferrables = z.output<z.ZodObject<typeof deferrableKeys>>;

/** One day's run of a deferrable load. */
export interface Task {
  /** Its place in the settings, such as `shiftable[2]`. */
  readonly name: string;
  /** The intervals left to it: from the first, up to but not including the second. */
  readonly from: number;
  readonly to: number;
  /** MWh still needed. */
  readonly energy: number;
  readonly minPower: number;
  readonly maxPower: number;
  readonly uninterruptible: boolean;
  readonly started: boolean;
}

/** The tasks whose windows open on one day. `intervalAt` turns an hour of the clock into an interval. */
export function tasksOf(loads: Deferrables, intervalAt: (hour: number) => number): Task[] {
  const timing = (name: string, hours: Span): Pick<Task, 'name' | 'from' | 'to' | 'started'> => {
    const [from, to] = unwrap(hours).map(intervalAt);
    return { name, from, to, started: false };
  };
  return [
    ...loads.shiftable.map(({ window, power, hours, uninterruptible }, i) => ({
      ...timing(`shiftable[${i}]`, window),
      energy: power * hours,
      minPower: power,
      maxPower: power,
      uninterruptible,
    })),
    ...loads.adjustable.map(({ window, ...sizes }, i) => ({
      ...timing(`adjustable[${i}]`, window),
      ...sizes,
      uninterruptible: false,
    })),
  ];
}

/** Full power from one interval on, until the energy is in. */
function unbroken({ energy, maxPower }: Task, start: number, length: number, hours: number): number[] {
  return Array.from({ length }, (_, i) => {
    const left = energy / hours - (i - start) * maxPower;
    return i < start || left <= ROUNDING * maxPower ? 0 : Math.min(maxPower, left);
  });
}

/** Whether a task can keep to its powers in whole intervals of this many hours. */
export function fitsSteps({ energy, minPower, maxPower }: Task, hours: number): boolean {
  return Math.ceil(energy / hours / maxPower - ROUNDING) * minPower * hours <= energy * (1 + ROUNDING);
}

/**
 * A task's cheapest MW in each of its intervals, given a price for each. One that does not fit whole intervals runs
 * for part of one, and one that is out of time runs at full power.
 */
export function planTask(task: Task, prices: readonly number[], hours: number): number[] {
  const { length } = prices;
  const needed = task.energy / hours;
  if (!task.uninterruptible) {
    const least = fitsSteps(task, hours) ? task.minPower : 0;
    return cheapestFill(prices, [least, task.maxPower], [needed, needed]) ?? unbroken(task, 0, length, hours);
  }
  const run = unbroken(task, 0, length, hours).filter((power) => power > 0);
  let best = { start: 0, cost: Infinity };
  for (let start = 0; !task.started && start + run.length <= length; start++) {
    const cost = run.reduce((total, power, i) => total + power * prices[start + i], 0);
    if (cost < best.cost) best = { start, cost };
  }
  return unbroken(task, best.start, length, hours);
}
