import type { Switching, UnitTerms } from '../../market/messages.js';
import type { LiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import type { Period } from './periods.js';
import { initialStanding, rampsOf, topOf } from './unit.js';

/** An agent's power in one period. */
export interface Position {
  /** Its power is the sum of these. */
  readonly terms: readonly Term[];
  /** For a unit, the column that is 1 while it is on. It is held at 0 where the unit is not available. */
  readonly on?: number;
}

/** A unit's columns in one period. */
interface State extends Required<Position> {
  readonly period: Period;
  readonly available: boolean;
  readonly top: number;
  /** The columns that are 1 if it was on in the period before, and if it starts in this one. */
  readonly was: number;
  readonly starts: number;
}

export function scaled(terms: readonly Term[], factor: number): Term[] {
  return terms.map(([column, coefficient]) => [column, coefficient * factor]);
}

/** The same sum, with each column once. */
export function merged(terms: readonly Term[]): Term[] {
  const sums = new Map<number, number>();
  for (const [column, coefficient] of terms) sums.set(column, (sums.get(column) ?? 0) + coefficient);
  return [...sums];
}

/** A unit that started within its minimum up time is on, and likewise off. An outage ends the duty to run. */
function addMinimumTimes(program: LiveProgram, states: readonly State[], switching?: Switching): void {
  const { minUp = 1, minDown = 1, initial } = switching ?? {};
  let [upFrom, downFrom, outage] = [0, 0, false];
  states.forEach(({ period, on, available }, t) => {
    const startsFrom = (from: number): Term[] => states.slice(from, t + 1).map(({ starts }) => [starts, 1]);
    while (period.start - states[upFrom].period.start >= minUp) upFrom++;
    while (period.start - states[downFrom].period.start >= minDown) downFrom++;
    if (!available) [upFrom, outage] = [t, true];
    program.deferRow(-Infinity, 0, [...startsFrom(upFrom), [on, -1]]);
    program.deferRow(-Infinity, 1, [...startsFrom(downFrom), [states[downFrom].was, 1]]);
    if (!initial || initial.intervals + period.start >= (initial.on ? minUp : minDown)) return;
    if (!initial.on) program.setBounds(on, 0, 0);
    else if (!outage) program.setBounds(on, 1, 1);
  });
}

function addRamps(program: LiveProgram, terms: UnitTerms, states: State[]): void {
  const { up, down, start, stop } = rampsOf(terms);
  const initial = initialStanding(terms);
  // The lowest output to which it can have come down.
  let least = initial.output ?? 0;
  states.forEach((now, t) => {
    const before: State | undefined = states[t - 1];
    least = now.available ? least - down : 0;
    if (!now.available || now.period.length > 1 || (before ? before.period.length > 1 : initial.output === undefined))
      return;
    const rise = [...now.terms, ...scaled(before?.terms ?? [], -1)];
    const last = before ? 0 : initial.output!;
    if (up < now.top) program.deferRow(-Infinity, last, merged([...rise, [now.on, -up], [now.starts, up - start]]));
    if (least > now.top) {
      // It has less available than its ramp would leave it with, and drops to that at once.
      program.row((least = now.top), Infinity, now.terms);
    } else if (down < (before?.top ?? last)) {
      program.deferRow(last, Infinity, merged([...rise, [now.on, down - stop], [now.was, stop], [now.starts, stop]]));
    }
  });
}

/** Ties a unit's periods together: starts and their cost, minimum times and ramps. */
export function addUnitRows(
  program: LiveProgram,
  terms: UnitTerms,
  periods: readonly Period[],
  positions: readonly Required<Position>[],
  { agent, hours }: { readonly agent: number; readonly hours: number },
): void {
  const { switching } = terms;
  const wasOn = initialStanding(terms).on;
  // Where the run begins with no word of its past, it is taken to have been as it is in the first period.
  const before = wasOn === undefined ? positions[0].on : program.column(0, Number(wasOn), Number(wasOn));
  const states = positions.map((position, t): State => {
    const { on } = position;
    const was = positions[t - 1]?.on ?? before;
    const starts = program.column((switching?.startCost ?? 0) / hours, 0, was === on ? 0 : 1);
    if (was !== on)
      program.row(0, Infinity, [
        [starts, 1],
        [on, -1],
        [was, 1],
      ]);
    const period = periods[t];
    return { ...position, period, available: program.upper[on] > 0, top: topOf(period.curves[agent]), was, starts };
  });
  addMinimumTimes(program, states, switching);
  addRamps(program, terms, states);
}
