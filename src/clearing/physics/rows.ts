// The limits of `range.ts` and `reserve.ts`, as the rows of a linear program over several periods.
import type { Standing, StoreLimits, Switching } from '../../market/limits.js';
import type { LiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { availableIn, isAvailable, minimumIn, rampsOf } from './range.js';
import { capacityFor, ceilingOf, tiersOf } from './reserve.js';
import type { Direction, Period, Plant, Reserve } from './resource.js';

/** Two sums, of which at least one must not be negative. */
export type Either = readonly [readonly Term[], readonly Term[]];

/** An agent's columns in one period. */
export interface Position {
  readonly period: Period;
  /** Its power is the sum of these. */
  readonly terms: readonly Term[];
  /** For a plant with a minimum output, ramps or commitment terms: the column that is 1 while it is on. */
  readonly on?: number;
  /** Limits that no one row can state. */
  readonly eithers?: readonly Either[];
  readonly reserve: readonly { readonly product: Reserve; readonly terms: readonly Term[] }[];
}

export interface PlantPosition extends Position {
  readonly on: number;
}

/** With the columns that are 1 if it was on in the period before, and if it starts in this one. */
export interface Transition extends PlantPosition {
  readonly was: number;
  readonly starts: number;
}

/** With the columns of its charge at the period's start and end. */
export interface StorePosition extends Position {
  readonly levels: readonly [number, number];
}

export function scaled(terms: readonly Term[], factor: number): Term[] {
  return terms.map(([column, coefficient]) => [column, coefficient * factor]);
}

/** The same sum, with each column once. */
export function merged(terms: readonly Term[]): Term[] {
  // Most sums are so short that looking through them is several times quicker than a Map.
  const places = terms.length > 40 ? new Map<number, number>() : undefined;
  const sums: Term[] = [];
  for (const term of terms) {
    let at = places ? (places.get(term[0]) ?? sums.length) : 0;
    while (at < sums.length && sums[at][0] !== term[0]) at++;
    places?.set(term[0], at);
    sums[at] = at < sums.length ? [term[0], sums[at][1] + term[1]] : term;
  }
  return sums;
}

export const termsOf = (members: Position['reserve']): Term[] => members.flatMap(({ terms }) => terms);

export function isFixed({ lower, upper }: LiveProgram, column: number): boolean {
  return lower[column] === upper[column];
}

/** Energy and reserve fit between the plant's minimum output and its available power. */
export function addRoom(program: LiveProgram, plant: Plant, { period, terms, on, reserve }: Position): void {
  for (const direction of ['up', 'down'] as const) {
    const held = reserve.filter((one) => one.product.direction === direction && one.terms.length > 0);
    const sign = direction === 'up' ? 1 : -1;
    if (held.length === 0 && (direction === 'down' || on === undefined || isFixed(program, on))) continue;
    const top = held.length > 0 ? ceilingOf(plant, period) : availableIn(period, plant);
    const end = direction === 'up' ? top : -minimumIn(period, plant);
    const used = [...termsOf(held), ...scaled(terms, sign)];
    if (on === undefined) program.row(-Infinity, end, used);
    else program.row(-Infinity, 0, merged([...used, [on, -end]]));
    if (held.length < 2) continue;
    program.deferRow(-Infinity, capacityFor(plant, period, direction), termsOf(held));
    for (const { members, most } of tiersOf(plant.limits, held, direction))
      if (members.length > 1) program.deferRow(-Infinity, most, termsOf(members));
  }
}

/** A plant that started within its minimum up time is on, and likewise off. An outage ends the duty to run. */
function addMinimumTimes(program: LiveProgram, plant: Plant, from: Standing, steps: readonly Transition[]): void {
  const { minUp, minDown } = plant.limits.switching as Switching;
  const begins = steps.map(({ period }) => period.start - steps[0].period.start);
  let [upFrom, downFrom, outage] = [0, 0, false];
  steps.forEach(({ period, on }, t) => {
    const startsFrom = (first: number): Term[] => steps.slice(first, t + 1).map(({ starts }) => [starts, 1]);
    while (begins[t] - begins[upFrom] >= minUp) upFrom++;
    while (begins[t] - begins[downFrom] >= minDown) downFrom++;
    if (!isAvailable(plant, period)) [upFrom, outage] = [t, true];
    program.deferRow(-Infinity, 0, [...startsFrom(upFrom), [on, -1]]);
    program.deferRow(-Infinity, 1, [...startsFrom(downFrom), [steps[downFrom].was, 1]]);
    if (from.on === undefined || (from.intervals ?? Infinity) + begins[t] >= (from.on ? minUp : minDown)) return;
    if (!from.on) program.setBounds(on, 0, 0);
    else if (!outage) program.setBounds(on, 1, 1);
  });
}

function addRamps(program: LiveProgram, plant: Plant, from: Standing, step: Transition, before?: Transition): Either[] {
  const { up, down, ...ends } = rampsOf(plant.limits);
  const { period, terms, on, was, starts, reserve } = step;
  const known = before ? 0 : (from.output ?? (from.on === false ? 0 : undefined));
  if (!isAvailable(plant, period) || period.length > 1 || known === undefined) return [];
  const top = availableIn(period, plant);
  const last = scaled(before?.terms ?? [], -1);
  const held = (direction: Direction, sign: number): Term[][] => {
    const tiers = tiersOf(plant.limits, reserve, direction);
    return tiers.length > 0 ? tiers.map(({ members, share }) => scaled(termsOf(members), sign * share)) : [[]];
  };
  const [rise, start] = [up, ends.start].map((most) => Math.min(most, top));
  for (const kept of Math.min(rise, start) < top ? held('up', 1) : [])
    program.deferRow(-Infinity, known, merged([...terms, ...last, ...kept, [on, -rise], [starts, rise - start]]));
  const highest = before ? availableIn(before.period, plant) : known;
  const stop = Math.min(ends.stop, Math.max(highest, plant.limits.minOutput));
  return (down < highest ? held('down', -1) : []).flatMap((kept): Either[] => {
    const fall = (scale: number): Term[] =>
      merged([...scaled(terms, scale), ...last, ...kept, [on, down - stop], [was, stop], [starts, stop]]);
    const derated = before !== undefined && top > 0 && highest - down > top;
    program.deferRow(Math.min(known, top + down), Infinity, fall(derated ? (highest - down) / top : 1));
    // A derated plant either keeps to its ramp or drops to all that it has. The row above is the most that both imply.
    return derated ? [[fall(1), merged([...terms, ...kept, [on, -top]])]] : [];
  });
}

/** Ties a plant's periods together: starts and their cost, minimum times and ramps. */
export function addTransitions(
  program: LiveProgram,
  plant: Plant,
  from: Standing,
  positions: readonly PlantPosition[],
): Transition[] {
  // Where the run begins with no word of its past, it is taken to have been as it is in the first period.
  const before = from.on === undefined ? positions[0].on : program.column(0, Number(from.on), Number(from.on));
  const settled = positions.every(({ on }) => isFixed(program, on));
  const steps = positions.map((position, t): Transition => {
    const { on, period } = position;
    const was = positions[t - 1]?.on ?? before;
    const least = settled ? Math.max(0, program.lower[on] - program.lower[was]) : 0;
    const open = !settled && was !== on;
    const starts = program.column((plant.limits.switching?.startCost ?? 0) / period.hours, least, open ? 1 : least);
    if (open)
      program.row(0, Infinity, [
        [starts, 1],
        [on, -1],
        [was, 1],
      ]);
    return { ...position, was, starts };
  });
  if (!settled) addMinimumTimes(program, plant, from, steps);
  return steps.map((step, t) => ({ ...step, eithers: addRamps(program, plant, from, step, steps[t - 1]) }));
}

/** A store's charge carries from each period to the next. With losses, it may either charge or discharge. */
export function addCharge(
  program: LiveProgram,
  store: StoreLimits,
  from: Standing,
  positions: readonly Position[],
): StorePosition[] {
  const buying = ([column, factor]: Term): boolean => program.lower[column] < 0 || factor < 0;
  let level = program.column(0, from.stored!, from.stored!);
  return positions.map((position) => {
    const { terms, period } = position;
    const sides = { buys: terms.filter(buying), sells: terms.filter((term) => !buying(term)) };
    const next = program.column(0, store.min, store.max);
    const taken = [
      ...scaled(sides.buys, store.chargeEfficiency),
      ...scaled(sides.sells, 1 / store.dischargeEfficiency),
    ];
    program.row(0, 0, [...scaled(taken, period.hours), [next, 1], [level, -1]]);
    const levels = [level, next] as const;
    level = next;
    const lossy = store.chargeEfficiency * store.dischargeEfficiency < 1;
    return { ...position, levels, eithers: lossy ? [[sides.buys, scaled(sides.sells, -1)]] : undefined };
  });
}

/** By period: the output that its ramp or its minimum can force on a plant that is on, whether it is offered or not. */
export function leastOutputs(plant: Plant, from: Standing, periods: readonly Period[]): number[] {
  const { down } = rampsOf(plant.limits);
  let least = from.output ?? 0;
  return periods.map((period) => {
    const forced = Math.max(minimumIn(period, plant), least - down);
    return (least = isAvailable(plant, period) ? Math.min(forced, availableIn(period, plant)) : 0);
  });
}
