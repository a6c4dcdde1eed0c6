import { InputError } from '../../errors.js';
import { startsOf, type Reading } from '../times/clock-changes.js';
import { commonest, lineOf, listOf, placeOf, quote, sheetOf } from '../tables/cells.js';
import { leadOf, stampFor } from './interval-ends.js';
import type { Stamp } from './layouts.js';
import { checkLimit } from '../limits.js';
import { textOf } from '../tables/rows.js';
import { DAY, firstInstant, HOUR, localText, MINUTE } from '../times/zone.js';

/** Rows in order of time, each with the interval that it covers. All of a file's columns share it. */
export interface Timeline {
  readonly rows: readonly number[];
  readonly starts: Float64Array;
  readonly ends: Float64Array;
  /** In milliseconds. Every start and end is a whole number of steps from the first. */
  readonly step: number;
  readonly stamp: Stamp;
}

type Intervals = Omit<Timeline, 'stamp'>;
type Placed = Pick<Timeline, 'rows' | 'starts'>;

/** The usual distance between neighbours, not counting equal ones. */
function usualDistance(sorted: Float64Array): number | undefined {
  const first = sorted[1] - sorted[0];
  let even = first > 0;
  for (let i = 2; even && i < sorted.length; i++) even = sorted[i] - sorted[i - 1] === first;
  if (even) return first;
  return commonest(sorted.map((time, i) => time - sorted[i - 1]).filter((distance) => distance > 0));
}

function isAscending(times: Float64Array): boolean {
  for (let i = 1; i < times.length; i++) if (!(times[i] > times[i - 1])) return false;
  return !Number.isNaN(times[0]);
}

function duplicateError(reading: Reading, a: number, b: number, start: number, repeats: number): InputError {
  const { grid, stamps, rows, clocks } = reading;
  const differing = grid.columns.flatMap((name, column) => {
    if (stamps.columns.includes(name) || textOf(grid.rows.cell(a, column)) === textOf(grid.rows.cell(b, column)))
      return [];
    const values = [...new Set(rows.map((row) => textOf(grid.rows.cell(row, column))))];
    return values.length * 2 <= rows.length
      ? [{ name, values, words: values.some((text) => /[a-z]/i.test(text)) }]
      : [];
  });
  const key = differing.find(({ words }) => words) ?? differing.sort((x, y) => x.values.length - y.values.length)[0];
  let remedy = 'Remove one of them, or set timeZone if the clocks change then';
  // Rows of several nodes repeat most times, and a change of the clocks only a few.
  if (key && repeats * 3 >= rows.length)
    remedy = `Choose rows with where: column ${quote(key.name)} has ${listOf(key.values, 15)}`;
  if (sheetOf(grid, a) !== sheetOf(grid, b))
    remedy = grid.many ? 'Name only one of the files' : 'Choose one with sheet';
  return new InputError(
    `${placeOf(grid, a)} and ${lineOf(grid, b)}: both are for the interval from ${localText(clocks, start)}. ${remedy}.`,
  );
}

/** Downloads often overlap at their ends. A row that another file has, cell for cell, is taken once. */
function withoutOverlap({ grid, rows, warn }: Reading, order: number[], starts: Float64Array): number[] {
  if (!grid.many) return order;
  const isCopy = (a: number, b: number): boolean =>
    sheetOf(grid, a) !== sheetOf(grid, b) &&
    grid.columns.every((_, c) => grid.rows.cell(a, c) === grid.rows.cell(b, c));
  const kept = order.filter(
    (i, rank) => starts[i] !== starts[order[rank - 1]] || !isCopy(rows[i], rows[order[rank - 1]]),
  );
  if (kept.length < order.length)
    warn(`${grid.file}: ${order.length - kept.length} rows are in two files, and were taken once.`);
  return kept;
}

/** Sorts the rows by their starts, leaves out those with none, and refuses two with the same. */
function inOrder(reading: Reading, starts: Float64Array): Placed {
  if (isAscending(starts)) return { rows: reading.rows, starts };
  const sorted = [...starts.keys()].filter((i) => !Number.isNaN(starts[i])).sort((a, b) => starts[a] - starts[b]);
  const order = withoutOverlap(reading, sorted, starts);
  if (order.length === 0) throw new InputError(`${reading.grid.file}: none of its times exist. Check timeZone.`);
  const rows = order.map((i) => reading.rows[i]);
  const twin = order.findIndex((i, rank) => starts[i] === starts[order[rank + 1]]);
  if (twin >= 0) {
    const repeats = order.filter((i, rank) => starts[i] === starts[order[rank + 1]]).length;
    throw duplicateError(reading, rows[twin], rows[twin + 1], starts[order[twin]], repeats);
  }
  return { rows, starts: Float64Array.from(order, (i) => starts[i]) };
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

function addMonths(wall: number, months: number): number {
  const date = new Date(wall);
  return date.setUTCMonth(date.getUTCMonth() + months);
}

/** Days, weeks, months and years differ in length, so they are held on the longest step that fits them all. */
function calendarIntervals(reading: Reading, walls: Float64Array, stamp: Stamp): Intervals {
  const { stamps, clocks } = reading;
  const isFirst = (wall: number): boolean => new Date(wall).getUTCDate() === 1;
  const several = walls[0] !== walls[walls.length - 1];
  // A value dated on a month's last day is that month's.
  const monthEnds = several && walls.every((wall) => isFirst(wall + DAY));
  const monthly = monthEnds || stamps.wholeMonths || (several && walls.every(isFirst));
  const shift = monthEnds ? DAY : 0;
  const monthOf = (wall: number): number => new Date(wall).getUTCFullYear() * 12 + new Date(wall).getUTCMonth();
  const distance = usualDistance(
    monthly ? walls.map((wall) => monthOf(wall + shift)) : walls.map((wall) => wall / DAY),
  );
  // Any other distance is more likely to be a gap than a period.
  const count = (monthly ? [3, 12] : [7]).find((usual) => usual === distance) ?? 1;
  const advance = (wall: number, periods: number): number =>
    monthly ? addMonths(wall, periods * count) : wall + periods * count * DAY;

  const back = monthEnds || (stamp === 'ending' && !stamps.wholeMonths) ? 1 : 0;
  const offsets = new Map(reading.rows.map((row) => [stamps.wall[row] + shift, stamps.offset[row]]));
  function boundary(row: number, periods: number): number {
    const wall = advance(stamps.wall[row] + shift, periods - back);
    const offset = offsets.get(wall) ?? stamps.offset[row];
    return Number.isNaN(offset) ? firstInstant(clocks, wall) : wall - offset;
  }
  const { rows, starts } = inOrder(
    reading,
    Float64Array.from(reading.rows, (row) => boundary(row, 0)),
  );
  const ends = Float64Array.from(rows, (row, i) => Math.min(boundary(row, 1), starts[i + 1] ?? Infinity));
  return { rows, starts, ends, step: [...starts, ...ends].reduce((step, time) => gcd(step, time - starts[0]), DAY) };
}

/** Where rows state their lengths, these may change partway, as when a market goes from hours to quarters. */
function statedEnds(
  { stamps, clocks }: Reading,
  rows: readonly number[],
  starts: Float64Array,
  usual: number,
): Float64Array {
  let length = usual;
  return starts.map((start, i) => {
    const stated = stamps.length[rows[i]];
    if (stated > 0) {
      // From 01:00 to 03:00 is one hour when the clocks go forward.
      const skipped = Math.max(0, clocks.offset(start + stated) - clocks.offset(start));
      length = stated > skipped && stated !== length ? stated - skipped : stated;
    }
    return Math.min(start + length, starts[i + 1] ?? Infinity);
  });
}

/** Leaves out a few stray readings between regular ones. A stretch at a finer step is no such thing. */
function withoutExtras(reading: Reading, all: Placed, step: number): Placed {
  const { rows, starts } = all;
  if (starts.every((start) => (start - starts[0]) % step === 0)) return all;
  const phaseOf = (start: number): number => ((start % step) + step) % step;
  const phase = commonest(starts.map(phaseOf));
  const regular = [...starts.keys()].filter((i) => phaseOf(starts[i]) === phase);
  const extras = rows.length - regular.length;
  let [between, even] = [0, 0];
  for (let k = 1; k < regular.length; k++) {
    const [from, to] = [regular[k - 1], regular[k]];
    if (starts[to] - starts[from] !== step) continue;
    between += to - from - 1;
    if ((starts[from + 1] - starts[from]) * (to - from) === step) even += to - from - 1;
  }
  if (between < extras || extras * 5 > rows.length || even * 2 > extras) return all;
  const first = rows[starts.findIndex((start) => phaseOf(start) !== phase)];
  reading.warn(
    `${placeOf(reading.grid, first)}: left out ${extras} readings, this the first, that lie between those of every ${step / MINUTE} minutes.`,
  );
  return { rows: regular.map((i) => rows[i]), starts: Float64Array.from(regular, (i) => starts[i]) };
}

/** A market may go from hours to quarters: one step for a day or more, and then another to the end. */
function withTwoSteps({ grid, warn }: Reading, { rows, starts }: Placed): Intervals | undefined {
  const [before, after] = [starts[1] - starts[0], starts[starts.length - 1] - starts[starts.length - 2]];
  const step = Math.min(before, after);
  if (before === after || ![before, after].every((one) => HOUR % one === 0 && one % step === 0)) return undefined;
  const turn = starts.findIndex((start, i) => starts[i + 1] - start !== before);
  const isSteady = starts.every((start, i) => i <= turn || start - starts[i - 1] === after);
  if (!isSteady || turn * before < DAY || (starts.length - turn) * after < DAY) return undefined;
  warn(
    `${placeOf(grid, rows[turn])}: the step changes here from ${before / MINUTE} to ${after / MINUTE} minutes. Each value holds until the next.`,
  );
  return { rows, starts, ends: starts.map((start, i) => starts[i + 1] ?? start + after), step };
}

function clockIntervals(reading: Reading, usual: number, lead: number, hasLengths: boolean): Intervals {
  const { grid, stamps, clocks } = reading;
  const placed = inOrder(reading, startsOf(reading, lead));
  const changing = hasLengths || lead !== 0 || grid.firstRules ? undefined : withTwoSteps(reading, placed);
  if (changing) return changing;
  const { rows, starts } = hasLengths || grid.firstRules ? placed : withoutExtras(reading, placed, usual);
  const ends = hasLengths ? statedEnds(reading, rows, starts, usual) : starts.map((start) => start + usual);
  let step = usual;
  if (hasLengths) for (const row of rows) if (stamps.length[row] > 0) step = gcd(step, stamps.length[row]);
  for (let i = 1; i < starts.length; i++) {
    if ((starts[i] - starts[0]) % step === 0) continue;
    throw new InputError(
      `${placeOf(grid, rows[i])}: the interval from ${localText(clocks, starts[i])} starts ${(starts[i] - starts[i - 1]) / MINUTE} minutes after that of ${lineOf(grid, rows[i - 1])}, but the file's step is ${step / MINUTE} minutes. Correct or remove the row, or resample the file to one step.`,
    );
  }
  return { rows, starts, ends, step };
}

/** Times that all have offsets are spaced as instants; others as the clock shows them. */
function spacing({ stamps: { wall, offset }, rows }: Reading, walls: Float64Array): Float64Array {
  if (rows.some((row) => Number.isNaN(offset[row]))) return walls;
  return Float64Array.from(rows, (row) => wall[row] - offset[row]).sort();
}

export function timelineOf(reading: Reading, givenStamp?: Stamp): Timeline {
  const { grid, stamps, rows } = reading;
  const walls = new Float64Array(rows.length);
  const lengths: number[] = [];
  for (let i = 0; i < rows.length; i++) {
    walls[i] = stamps.wall[rows[i]];
    if (stamps.length[rows[i]] > 0) lengths.push(stamps.length[rows[i]]);
  }
  if (!isAscending(walls)) walls.sort();
  const byDate = lengths.length === 0 && walls.every((wall) => (wall - walls[0]) % DAY === 0);
  const lone = walls[0] === walls[walls.length - 1] && walls[0] % DAY !== 0;
  const usual = commonest(lengths) ?? (byDate && !lone ? DAY : usualDistance(spacing(reading, walls)));
  if (usual === undefined) {
    throw new InputError(`${placeOf(grid, rows[0])}: one time alone does not show how long an interval is. Add a row.`);
  }
  const stamp = stampFor(reading, givenStamp, walls, usual);
  const intervals = byDate
    ? calendarIntervals(reading, walls, stamp)
    : clockIntervals(
        reading,
        usual,
        leadOf(reading, stamp, givenStamp !== undefined || lengths.length > 0, walls, usual),
        lengths.length > 0,
      );
  const { starts, ends, step } = intervals;
  checkLimit(grid.file, 'intervals', (ends[ends.length - 1] - starts[0]) / step);
  return { ...intervals, stamp };
}
