import { InputError } from '../../errors.js';
import type { FileSource } from '../source.js';
import { selectRows, type Grid } from '../tables/cells.js';
import { layoutOf } from '../series/layouts.js';
import { memo } from '../memo.js';
import { readStamps, type Stamps } from './stamps.js';
import type { Warn } from '../tables/text.js';
import { columnsIn, findTimeColumns } from './time-columns.js';
import { timelineOf, type Timeline } from '../series/timeline.js';
import { zoneOfFile, type FileZone } from './file-zone.js';
import { clocksOf, type Clocks } from './zone.js';

export interface Times {
  readonly stamps: Stamps;
  readonly clocks: Clocks;
  readonly timeline: Timeline;
}

function sameColumn({ rows: a }: Grid, { rows: b }: Grid, column: number): boolean {
  if (a.length !== b.length) return false;
  let row = 0;
  while (row < a.length && a.cell(row, column) === b.cell(row, column)) row++;
  return row === a.length;
}

const isUnbroken = ({ timeline: { starts, ends } }: Times): boolean =>
  starts.every((start, i) => i === 0 || start === ends[i - 1]);

/** Times headed EST are an hour from the clocks in summer, unless the file itself skips or repeats an hour. */
function inLikelierZone(named: FileZone, timesIn: (zone: string, warn: Warn) => Times): string {
  const fits = (zone: string): boolean => {
    let drops = false;
    try {
      return isUnbroken(timesIn(zone, (message) => (drops ||= message.includes('dropped')))) && !drops;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  return named.prevailing && !fits(named.zone) && fits(named.prevailing) ? named.prevailing : named.zone;
}

/** Says so where the zone rests on a reading of the file's words, and another reading would give other times. */
function zoneWarning(named: FileZone, { stamps, clocks, timeline }: Times, usual: string): string | undefined {
  const { label, from, prevailing } = named;
  if (!Number.isNaN(stamps.offset[timeline.rows[0]])) return undefined;
  if (clocks.name !== named.zone)
    return `says ${label}, but its times follow the clock changes, so they were read in ${clocks.name}`;
  const differs = (zone: string): boolean =>
    timeline.starts.some((at) => clocksOf(zone).offset(at) !== clocks.offset(at));
  if (prevailing && differs(prevailing)) {
    return `says ${label}, so its times were read as ${clocks.name} all year. If they follow the clocks, write ${prevailing} in the ${from}`;
  }
  return from === 'titles' && !prevailing && differs(usual)
    ? `says ${label} in its titles, so its times were read in that zone`
    : undefined;
}

/** Gives the times of a grid's chosen rows, or nothing if it has no dates, and works nothing out twice. */
export function createTimes(
  warn: Warn,
  strict: boolean,
): (grid: Grid, source: FileSource, defaultTimeZone: string) => Times | undefined {
  const ids = new Map<Grid, number>();
  const stamped = memo<Stamps>();
  const timed = memo<Times | undefined>();
  // The files of one study tend to have the same times, which are quicker to compare than to read again.
  const reusable = memo<{ grid: Grid; times: Times }[]>();

  function read(grid: Grid, source: FileSource, defaultTimeZone: string): Times | undefined {
    const { timeColumn, dateOrder, where, timeZone, stamp } = source;
    const columns = timeColumn === false ? undefined : findTimeColumns(grid, timeColumn, Object.keys(where ?? {}));
    if (!columns) return undefined;
    const used = columnsIn(columns);
    const headers = [
      columns,
      used.map((column) => grid.columns[column]),
      layoutOf(grid.columns),
      grid.titles,
      grid.firstRules,
    ];
    const named = zoneOfFile(grid, columns, timeZone, defaultTimeZone);
    const alike = where ? [] : reusable([headers, named, dateOrder, timeZone, defaultTimeZone, stamp], () => []);
    const twin = alike.find((other) => used.every((column) => sameColumn(grid, other.grid, column)));
    if (twin) return twin.times;

    const chosen = selectRows(grid, where);
    const timesIn = (zone: string, hear: Warn): Times => {
      const clocks = clocksOf(zone);
      const stamps = stamped([ids.get(grid), columns, dateOrder, zone], () =>
        readStamps(grid, columns, dateOrder, clocks, warn),
      );
      const rows = chosen.filter((row) => !Number.isNaN(stamps.wall[row]));
      if (rows.length === 0) throw new InputError(`${grid.file}: none of the rows chosen has a time. Check where.`);
      const reading = { grid, stamps, rows, clocks, warn: hear, strict };
      return { stamps, clocks, timeline: timelineOf(reading, stamp) };
    };
    const times = timesIn(inLikelierZone(named, timesIn), warn);
    const warning = zoneWarning(named, times, timeZone ?? defaultTimeZone);
    if (warning) warn(`${grid.file}: ${warning}.`);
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
