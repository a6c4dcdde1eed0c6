import { minimize, Program, type Highs } from '../../../math/solver.js';
import { sum } from '../../../math/statistics.js';
import { ROUNDING } from '../fill.js';
import { DAY_HOURS, type Span } from '../hours.js';
import { planTask, type Task } from './loads.js';
import { bestExercise, hourly, type Rights } from '../option.js';

/** An ALCE's day in hours. It repeats, so a task that goes past midnight meets the same day's morning. */
export interface LoadDay {
  readonly fixed: readonly number[];
  readonly tasks: readonly Task[];
}

export interface LoadPlan {
  /** Of energy from the grid and at the strike; without any premium. */
  readonly cost: number;
  /** MWh consumed in each hour. */
  readonly load: readonly number[];
  /** MWh taken under the option in each hour of its window. */
  readonly taken: readonly number[];
}

type Term = [column: number, coefficient: number];

const hoursOf = (task: Task): number[] => hourly([task.from, task.to], (hour) => hour % DAY_HOURS);

/** Tasks that nothing ties together are each at their own cheapest, which needs no solver. */
function loadOf({ fixed, tasks }: LoadDay, prices: readonly number[]): number[] {
  const load = fixed.slice();
  for (const task of tasks) {
    const hours = hoursOf(task);
    const own = hours.map((hour) => prices[hour]);
    planTask(task, own, 1).forEach((power, i) => (load[hours[i]] += power));
  }
  return load;
}

/** An amount that is nothing or within a range. Only a least amount above zero needs an integer. */
function addAmount(program: Program, cost: number, least: number, most: number): Term {
  if (least === most) return [program.column(cost * most, 0, 1, true), most];
  const share = program.column(cost * most, 0, 1);
  if (least > 0) {
    const on = program.column(0, 0, 1, true);
    program.row(-Infinity, 0, [
      [share, 1],
      [on, -1],
    ]);
    program.row(0, Infinity, [
      [share, 1],
      [on, -least / most],
    ]);
  }
  return [share, most];
}

/** Equations 1 to 4, in multiples of `unit` MWh. Gives the terms that make up each hour's load. */
function addTasks(program: Program, tasks: readonly Task[], prices: readonly number[], unit: number): Term[][] {
  const load = prices.map((): Term[] => []);
  for (const task of tasks) {
    const hours = hoursOf(task);
    const [least, most, energy] = [task.minPower / unit, task.maxPower / unit, task.energy / unit];
    if (task.uninterruptible) {
      const length = Math.round(energy / most);
      const starts = hours.slice(length - 1).map((_, start): Term => {
        const run = hours.slice(start, start + length);
        const column = program.column(most * sum(run.map((hour) => prices[hour])), 0, 1, true);
        for (const hour of run) load[hour].push([column, most]);
        return [column, 1];
      });
      program.row(1, 1, starts);
    } else {
      const terms = hours.map((hour) => addAmount(program, prices[hour], least, most));
      terms.forEach((term, i) => load[hours[i]].push(term));
      program.row(energy, energy, terms);
    }
  }
  return load;
}

function touches(task: Task, [from, to]: Span): boolean {
  return hoursOf(task).some((hour) => hour >= from && hour < to);
}

/** Equations 5 to 11 and 26 to 30: loads and exercise together, where no more is taken than is consumed. */
function planTogether(highs: Highs, day: LoadDay, prices: readonly number[], rights: Rights): Omit<LoadPlan, 'cost'> {
  const { window, perHour, total, strike } = rights;
  const unit = total[1];
  const program = new Program();
  const apart = loadOf({ ...day, tasks: day.tasks.filter((task) => !touches(task, window)) }, prices);
  const tied = addTasks(
    program,
    day.tasks.filter((task) => touches(task, window)),
    prices,
    unit,
  );
  const taken = hourly(window, (hour) => hour).map((hour) => {
    const [column, size] = addAmount(program, strike - prices[hour], perHour[0] / unit, Math.min(1, perHour[1] / unit));
    program.row(-apart[hour] / unit, Infinity, [...tied[hour], [column, -size]]);
    return [column, size] as Term;
  });
  const [column, size] = addAmount(program, 0, total[0] / unit, 1);
  program.row(0, 0, [...taken, [column, -size]]);
  const { values } = minimize(highs, program)!;
  const energyOf = (terms: readonly Term[]): number =>
    unit * sum(terms.map(([column, size]) => (values[column] > 1e-7 ? size * values[column] : 0)));
  return { load: apart.map((load, hour) => load + energyOf(tied[hour])), taken: taken.map((term) => energyOf([term])) };
}

/** The ALCE's cheapest day with hindsight, with an option or without. */
export function planLoads(highs: Highs, day: LoadDay, prices: readonly number[], rights?: Rights): LoadPlan {
  const billOf = (load: readonly number[]): number => sum(load.map((energy, hour) => energy * prices[hour]));
  const alone = loadOf(day, prices);
  if (!rights) return { cost: billOf(alone), load: alone, taken: [] };
  const [from, to] = rights.window;
  const wanted = bestExercise(rights, prices.slice(from, to));
  // If the best loads can absorb the best exercise, nothing better exists.
  const fits = wanted.every((energy, i) => energy <= alone[from + i] * (1 + ROUNDING));
  const { load, taken } = fits ? { load: alone, taken: wanted } : planTogether(highs, day, prices, rights);
  const saved = sum(taken.map((energy, i) => energy * (prices[from + i] - rights.strike)));
  return { cost: billOf(load) - saved, load, taken };
}

/** The greatest multiple of an exercise, in MWh for each hour of the window, that the loads can consume. */
export function largestIntake(highs: Highs, day: LoadDay, window: Span, exercise: readonly number[]): number {
  const unit = Math.max(...day.fixed, ...day.tasks.map((task) => task.maxPower)) || 1;
  const program = new Program();
  const tasks = day.tasks.filter((task) => touches(task, window));
  const load = addTasks(
    program,
    tasks,
    day.fixed.map(() => 0),
    unit,
  );
  const intake = program.column(-1, 0, Infinity);
  exercise.forEach((energy, i) => {
    const hour = window[0] + i;
    program.row(-day.fixed[hour] / unit, Infinity, [...load[hour], [intake, -energy / sum(exercise)]]);
  });
  return (minimize(highs, program)!.values[intake] * unit) / sum(exercise);
}
