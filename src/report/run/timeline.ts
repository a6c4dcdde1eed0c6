import { join } from 'node:path';
import { RunError } from '../../errors.js';
import type { Calendar, Day } from '../../market/calendar.js';
import type { DaySeries, Topic } from '../../simulation/figures.js';
import { figuresFile, readPacked, type RunFolder } from '../../record/folder.js';
import type { Clock } from '../browser/data.js';

/** Of one series in the page: a year of hours. */
const MOST_STEPS = 9000;
/** A run longer than this also gets daily means, for the view of all of it. */
const OVERVIEW_DAYS = 45;
const MOST_SERIES = 400;

/** Where these have no value there is none, while for the other topics it is zero. */
const SPARSE: ReadonlySet<Topic> = new Set([
  'energy-price',
  'product-price',
  'nodal-price',
  'concentration',
  'residual-supply',
]);

/** An interval of the run, with the value for which it stands out. */
export interface Moment {
  readonly day: number;
  readonly interval: number;
  readonly value: number;
}

/** One of the days' series, joined over the whole run. */
export interface Series {
  readonly topic: Topic;
  readonly name: string;
  /** Means by resolution, and then by step. */
  readonly values: (number | null)[][];
  /** The sum over, and the number of, the intervals that have a value. */
  readonly total: number;
  readonly count: number;
  readonly highest: Moment;
  readonly lowest: Moment;
  /** Of an energy price: each interval's own. */
  readonly every: readonly number[];
}

export interface Timeline {
  readonly clock: Clock;
  /** The largest total first. */
  about(topic: Topic): Series[];
}

/** A resolution while it is filled. */
interface Steps {
  readonly label: string;
  /** A step is so many intervals of one day, or else so many whole days. */
  readonly size: { readonly intervals: number } | { readonly days: number };
  readonly edges: number[];
  /** The number of intervals in each step. */
  readonly counts: number[];
}

function stepsFor({ stepMinutes }: Calendar, days: number): Steps[] {
  const steps = (label: string, size: Steps['size']): Steps => ({ label, size, edges: [], counts: [] });
  const span = Math.ceil(days / MOST_STEPS);
  const daily = steps(span === 1 ? 'Daily means' : `Means over ${span} days`, { days: span });
  if (24 * days > MOST_STEPS) return [daily];
  const fine =
    (1440 / stepMinutes) * days > MOST_STEPS
      ? steps('Hourly means', { intervals: 60 / stepMinutes })
      : steps('', { intervals: 1 });
  return days > OVERVIEW_DAYS ? [fine, daily] : [fine];
}

/** Adds a day's steps, and gives the step of each of its intervals. */
function extend({ size, edges, counts }: Steps, day: Day): number[] {
  return day.times.map((_, i) => {
    if ('days' in size ? i === 0 && day.index % size.days === 0 : i % size.intervals === 0) {
      edges.push(Math.round(day.start / 1000 + i * day.hours * 3600));
      counts.push(0);
    }
    counts[counts.length - 1]++;
    return counts.length - 1;
  });
}

function readFigures(run: RunFolder, { date, count }: Day): DaySeries[] {
  const text = readPacked(run.path, figuresFile(date));
  const fits = ({ topic, name, values }: DaySeries): boolean =>
    typeof topic === 'string' &&
    typeof name === 'string' &&
    values.length === count &&
    values.every((value) => value === null || Number.isFinite(value));
  try {
    const figures = JSON.parse(text) as DaySeries[];
    if (figures.every(fits)) return figures;
  } catch {
    // Reported below, like any other misfit.
  }
  throw new RunError(`${join(run.path, figuresFile(date))} is damaged: it does not hold that day's figures`);
}

class Gatherer {
  private readonly sums: number[][];
  private readonly counts: number[][];
  private readonly every: number[] = [];
  private total = 0;
  private count = 0;
  private highest: Moment = { day: 0, interval: 0, value: -Infinity };
  private lowest: Moment = { day: 0, interval: 0, value: Infinity };

  constructor(
    private readonly topic: Topic,
    private readonly name: string,
    private readonly steps: readonly Steps[],
  ) {
    this.sums = steps.map(() => []);
    this.counts = steps.map(() => []);
  }

  add(day: number, values: DaySeries['values'], places: readonly (readonly number[])[]): void {
    values.forEach((value, interval) => {
      if (value === null) return;
      this.total += value;
      this.count++;
      if (value > this.highest.value) this.highest = { day, interval, value };
      if (value < this.lowest.value) this.lowest = { day, interval, value };
      if (this.topic === 'energy-price') this.every.push(value);
      places.forEach(({ [interval]: step }, r) => {
        this.sums[r][step] = (this.sums[r][step] ?? 0) + value;
        this.counts[r][step] = (this.counts[r][step] ?? 0) + 1;
      });
    });
  }

  finish(): Series {
    const { topic, name, sums, counts, total, count, highest, lowest, every } = this;
    const values = this.steps.map((steps, r) =>
      steps.counts.map((intervals, step) => {
        if (!SPARSE.has(topic)) return (sums[r][step] ?? 0) / intervals;
        return counts[r][step] ? sums[r][step] / counts[r][step] : null;
      }),
    );
    return { topic, name, values, total, count, highest, lowest, every };
  }
}

/** Reads the figures of a run's first `days` days, one day at a time. */
export function readTimeline(run: RunFolder, days: number): Timeline {
  const { calendar } = run.scenario;
  const steps = stepsFor(calendar, days);
  const gatherers = new Map<string, Gatherer>();
  for (let index = 0; index < days; index++) {
    const day = calendar.day(index);
    const places = steps.map((one) => extend(one, day));
    for (const { topic, name: own, values } of readFigures(run, day)) {
      // Strategies name their own types of contract, so there is no other bound on those.
      const full = topic === 'exercised' && gatherers.size >= MOST_SERIES && !gatherers.has(`${topic} ${own}`);
      const name = full ? 'other' : own;
      const key = `${topic} ${name}`;
      if (!gatherers.has(key)) gatherers.set(key, new Gatherer(topic, name, steps));
      gatherers.get(key)!.add(index, values, places);
    }
  }
  const end = calendar.day(days).start / 1000;
  const resolutions = steps.map(({ label, size, edges }) => ({
    label,
    wholeDays: 'days' in size,
    edges: [...edges, end],
  }));
  const series = [...gatherers.values()].map((one) => one.finish()).sort((a, b) => b.total - a.total);
  return {
    clock: { timeZone: calendar.timeZone, resolutions },
    about: (topic) => series.filter((one) => one.topic === topic),
  };
}
