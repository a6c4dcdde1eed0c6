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
  readonly starts: number;
  readonly stops: number;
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
function addMinimumTimes(program: LiveProgram, { minUp, minDown, initial }: Switching, states: State[]): void {
  let sinceOutage = 0;
  states.forEach(({ period, on, available }, t) => {
    const within = (from: number, length: number): State[] =>
      states.slice(from, t + 1).filter((earlier) => period.start - earlier.period.start < length);
    if (!available) sinceOutage = t + 1;
    const starts = within(Math.min(t, sinceOutage), minUp).map(({ starts }): Term => [starts, 1]);
    program.row(-Infinity, 0, [...starts, [on, -1]]);
    program.row(-Infinity, 1, [...within(0, minDown).map(({ stops }): Term => [stops, 1]), [on, 1]]);
    if (!initial || initial.intervals + period.start >= (initial.on ? minUp : minDown)) return;
    if (!initial.on) program.setBounds(on, 0, 0);
    else if (sinceOutage === 0) program.setBounds(on, 1, 1);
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
    if (up < now.top) program.row(-Infinity, last, merged([...rise, [now.on, -up], [now.starts, up - start]]));
    if (least > now.top) {
      // It has less available than its ramp would leave it with, and drops to that at once.
      program.row((least = now.top), Infinity, now.terms);
    } else if (down < (before?.top ?? last)) {
      program.row(last, Infinity, merged([...rise, [now.on, down], [now.stops, stop]]));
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
  const states = positions.map((position, t): State => {
    const { on } = position;
    const most = t === 0 && wasOn === undefined ? 0 : 1;
    const starts = program.column((switching?.startCost ?? 0) / hours, 0, most);
    const stops = program.column(0, 0, most);
    const change: Term[] = [
      [on, 1],
      [starts, -1],
      [stops, 1],
    ];
    if (t > 0) program.row(0, 0, [...change, [positions[t - 1].on, -1]]);
    else if (wasOn !== undefined) program.row(Number(wasOn), Number(wasOn), change);
    const period = periods[t];
    return { ...position, period, available: program.upper[on] > 0, top: topOf(period.curves[agent]), starts, stops };
  });
  addMinimumTimes(program, switching ?? { startCost: 0, noLoadCost: 0, minUp: 1, minDown: 1, fast: false }, states);
  addRamps(program, terms, states);
}
