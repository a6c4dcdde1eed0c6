import { InputError } from '../../errors.js';
import { lineOf, placeOf, type Grid } from '../tables/cells.js';
import { cellsOf, textOf } from '../tables/rows.js';
import type { Stamps } from './stamps.js';
import type { Warn } from '../tables/text.js';
import { firstInstant, wallText, type Clocks } from './zone.js';

export interface Reading {
  readonly grid: Grid;
  readonly stamps: Stamps;
  /** The rows to place, in the file's order. */
  readonly rows: readonly number[];
  readonly clocks: Clocks;
  readonly warn: Warn;
  /** Hours that could mark either end are refused, and not only warned of. */
  readonly strict?: boolean;
}

/** 1 if the rows run forward in time, -1 if backward, and 0 if they are in no order. */
function direction({ stamps: { wall }, rows }: Reading): number {
  let [up, down] = [0, 0];
  for (let i = 1; i < rows.length; i++) {
    if (wall[rows[i]] > wall[rows[i - 1]]) up++;
    else if (wall[rows[i]] < wall[rows[i - 1]]) down++;
  }
  return up >= 3 * down ? 1 : down >= 3 * up ? -1 : 0;
}

/**
 * When an interval may have begun. Its end may be named by the clock as it ran at its start (ERCOT has no hour ending
 * 3 in spring) or at its end (ISO New England has no hour ending 2), so both readings are offered.
 */
function candidates(clocks: Clocks, wall: number, lead: number): number[] {
  const byEnd = clocks.instants(wall).map((end) => end - lead);
  return lead === 0 ? byEnd : [...new Set([...clocks.instants(wall - lead), ...byEnd])].sort((a, b) => a - b);
}

/** Settles the rows near a clock change. `near` holds positions in `rows`. */
function settle(reading: Reading, lead: number, near: readonly number[], starts: Float64Array): void {
  const { grid, stamps, rows, clocks } = reading;
  const wallAt = (i: number): number => stamps.wall[rows[i]];
  const options = new Map(near.map((i) => [i, candidates(clocks, wallAt(i), lead)]));
  const isTwofold = (i: number): boolean => (options.get(i)?.length ?? 0) > 1;
  // A flag that is set on ordinary hours as well means summer time, not a repeat.
  const flags = rows.flatMap((row, i) => (stamps.repeated[row] ? [i] : []));
  const flagged = new Set(flags.every(isTwofold) ? flags : []);
  const order = direction(reading);
  const unsure = near.find(isTwofold);
  if (order === 0 && flagged.size === 0 && unsure !== undefined) {
    throw new InputError(
      `${placeOf(grid, rows[unsure])}: ${wallText(wallAt(unsure))} comes twice in ${clocks.name}, and the rows are in no order that tells which is meant. Sort them by time, or add UTC offsets.`,
    );
  }

  const taken = new Map<number, number>();
  const filled = (i: number): number => cellsOf(grid.rows, rows[i]).filter((cell) => /\d/.test(textOf(cell))).length;
  const exists = (i: number): boolean => clocks.instants(wallAt(i)).length > 0;
  for (const i of order < 0 ? near.toReversed() : near) {
    const all = options.get(i) ?? [];
    const start = flagged.has(i) ? all.at(-1) : (all.find((instant) => !taken.has(instant)) ?? all.at(-1));
    starts[i] = start ?? NaN;
    if (start === undefined) continue;
    const rival = taken.get(start);
    taken.set(start, i);
    if (rival === undefined || exists(i) === exists(rival)) continue;
    // Both names of the hour before the spring change are there: one is a blank or a filler that keeps 24 rows a day.
    const keepsThis = filled(i) === filled(rival) ? exists(i) : filled(i) > filled(rival);
    starts[keepsThis ? rival : i] = NaN;
    taken.set(start, keepsThis ? i : rival);
  }
}

/**
 * The instant at which each row's interval starts; NaN for a row that is dropped. `lead` is how long before its
 * stamp an interval starts.
 */
export function startsOf(reading: Reading, lead: number): Float64Array {
  const { grid, stamps, rows, clocks, warn } = reading;
  const starts = new Float64Array(rows.length);
  const near: number[] = [];
  for (let i = 0; i < rows.length; i++) {
    const wall = stamps.wall[rows[i]];
    const offset = stamps.offset[rows[i]];
    if (stamps.elapsed) {
      starts[i] = (Number.isNaN(offset) ? firstInstant(clocks, wall) : wall - offset) + stamps.elapsed[rows[i]];
    } else {
      starts[i] = wall - lead - (Number.isNaN(offset) ? clocks.steadyOffset(wall) : offset);
    }
    if (Number.isNaN(starts[i])) near.push(i);
  }
  if (near.length === 0) return starts;
  settle(reading, lead, near, starts);
  const dropped = near.filter((i) => Number.isNaN(starts[i])).map((i) => rows[i]);
  if (dropped.length > 0) {
    const more =
      dropped.length > 1 ? ` and ${dropped.length - 1} more, up to ${lineOf(grid, dropped.at(-1) ?? 0)}` : '';
    warn(
      `${placeOf(grid, dropped[0])}: dropped this row${more}, because the clocks in ${clocks.name} skip ${wallText(stamps.wall[dropped[0]])}. If the file ignores summer time, set timeZone to a fixed one such as Etc/GMT-1 (UTC+1).`,
    );
  }
  return starts;
}
