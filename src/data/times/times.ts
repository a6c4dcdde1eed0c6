import { InputError } from '../../errors.js';
import type { FileSource } from '../source.js';
import { selectRows, type Grid } from '../tables/cells.js';
import { layoutOf } from '../series/layouts.js';
import { memo } from '../memo.js';
import { readStamps, type Stamps } from './stamps.js';
import type { Warn } from '../tables/text.js';
import { columnsIn, findTimeColumns } from './time-columns.js';
import { timelineOf, type Timeline } from '../series/timeline.js';
import { clocksOf, type Clocks } from './zone.js';

export interface Times {
  readonly stamps: Stamps;
  readonly clocks: Clocks;
  readonly timeline: Timeline;
}

function sameColumn({ rows: a }: Grid, { rows: b }: Grid, column: number): boolean {
  let row = 0;
  while (row < a.length && a.cell(row, column) === b.cell(row, column)) row++;
  return row === a.length && row === b.length;
}

/** Gives the times of a grid's chosen rows, or nothing if it has no dates, and works nothing out twice. */
export function createTimes(
  warn: Warn,
): (grid: Grid, source: FileSource, defaultTimeZone: string) => Times | undefined {
  const ids = new Map<Grid, number>();
  const stamped = memo<Stamps>();
  const timed = memo<Times | undefined>();
  // The files of one study tend to have the same times, which are quicker to compare than to read again.
  const reusable = memo<{ grid: Grid; times: Times }[]>();

  function read(grid: Grid, source: FileSource, defaultTimeZone: string): Times | undefined {
    const { timeColumn, dateOrder, where, timeZone, stamp } = source;
    const columns = timeColumn === false ? undefined : findTimeColumns(grid, timeColumn);
    if (!columns) return undefined;
    const used = columnsIn(columns);
    const headers = [columns, used.map((column) => grid.columns[column]), layoutOf(grid.columns)];
    const alike = where ? [] : reusable([headers, dateOrder, timeZone, defaultTimeZone, stamp], () => []);
    const twin = alike.find((other) => used.every((column) => sameColumn(grid, other.grid, column)));
    if (twin) return twin.times;

    const stamps = stamped([ids.get(grid), columns, dateOrder], () => readStamps(grid, columns, dateOrder, warn));
    const clocks = clocksOf(stamps.statedZone ?? timeZone ?? stamps.likelyZone ?? defaultTimeZone);
    const rows = selectRows(grid, where).filter((row) => !Number.isNaN(stamps.wall[row]));
    if (rows.length === 0) throw new InputError(`${grid.file}: none of the rows chosen has a time. Check where.`);
    const times = { stamps, clocks, timeline: timelineOf({ grid, stamps, rows, clocks, warn }, stamp) };
    // Where rows were left out, another file needs warnings of its own.
    if (times.timeline.rows.length === grid.rows.length) alike.push({ grid, times });
    return times;
  }

  return (grid, source, defaultTimeZone) => {
    if (!ids.has(grid)) ids.set(grid, ids.size);
    const { timeColumn, dateOrder, where, timeZone, stamp } = source;
    const key = [ids.get(grid), timeColumn, dateOrder, where, timeZone, defaultTimeZone, stamp];
    return timed(key, () => read(grid, source, defaultTimeZone));
  };
}
