import { InputError } from '../../errors.js';
import type { FileSource, TableOptions, TimeSeries } from '../../market/file-source.js';
import { findColumn, listOf, selectRows, type Grid } from './grid.js';
import { gridOf, gridsWith, joinGrids, onlyGrid } from './header.js';
import { layoutOf, type Stamp } from './layouts.js';
import { readSheets } from './sheets.js';
import { readStamps, type Stamps } from './stamps.js';
import { tableOf, type Table } from './table.js';
import type { Warn } from './text.js';
import { findTimeColumns } from './time-columns.js';
import { timelineOf, type Timeline } from './timeline.js';
import { listOfNumbers, seriesOf, type Column } from './values.js';
import { clocksOf } from './zone.js';

export interface Numbers {
  values: Float64Array;
  timing?: { start: number; stepMinutes: number };
}

/** How a file's times were understood. */
export interface Understanding {
  /** The operator whose headers the file has. */
  readonly layout?: string;
  readonly timeColumns: readonly string[];
  /** Absent where every time has its own offset. */
  readonly timeZone?: string;
  readonly stamp: Stamp;
}

export interface Reader {
  series(source: FileSource, defaultTimeZone: string): Promise<TimeSeries>;
  /** As `series` if the file has times; otherwise the column's numbers in row order. */
  numbers(source: FileSource, defaultTimeZone: string): Promise<Numbers>;
  table(path: string, options?: TableOptions): Promise<Table>;
  explain(source: FileSource, defaultTimeZone: string): Promise<Understanding & { series: TimeSeries }>;
}

/** Remembers one result for each list of settings. */
function memo<T>(): (key: readonly unknown[], make: () => T) => T {
  const known = new Map<string, T>();
  return (key, make) => {
    const text = JSON.stringify(key);
    if (!known.has(text)) known.set(text, make());
    return known.get(text) as T;
  };
}

/** Parses each file, and its times, once however many columns are asked for. It holds them until it is let go. */
export function createReader(report: (message: string) => void): Reader {
  const said = new Set<string>();
  const warn: Warn = (message) => {
    if (!said.has(message)) report(message);
    said.add(message);
  };
  const files = memo<Promise<Grid[]>>();
  const joined = memo<Grid>();
  const stamped = memo<Stamps | undefined>();
  const timelines = memo<Timeline>();

  const gridsOf = (file: string, encoding?: string): Promise<Grid[]> =>
    files([file, encoding], async () =>
      (await readSheets(file, encoding, warn)).flatMap((sheet) => gridOf(sheet, file) ?? []),
    );

  async function open(source: FileSource): Promise<{ column: Column; stamps?: Stamps; key: unknown[] }> {
    const { file, encoding, timeColumn, dateOrder } = source;
    const parts = gridsWith(await gridsOf(file, encoding), file, source.column, source.sheet);
    const gridKey = [file, encoding, parts.map(({ sheets }) => sheets)];
    const grid = joined(gridKey, () => joinGrids(parts));
    const index = findColumn(grid, source.column);
    if (grid.rows.length === 0) throw new InputError(`${file}: has a header but no data. Add rows.`);
    const key = [gridKey, timeColumn, dateOrder];
    const stamps = stamped(key, () => {
      const columns = timeColumn === false ? undefined : findTimeColumns(grid, timeColumn);
      return columns && readStamps(grid, columns, dateOrder, warn);
    });
    return { column: { grid, index, source, warn }, stamps, key };
  }

  const explain: Reader['explain'] = async (source, defaultTimeZone) => {
    const { column, stamps, key } = await open(source);
    const { grid } = column;
    if (!stamps) {
      throw new InputError(
        `${grid.file}: found no dates among the columns ${listOf(grid.columns)}. Add a column of times such as 2024-01-31 13:00, or name it with timeColumn.`,
      );
    }
    const clocks = clocksOf(stamps.statedZone ?? source.timeZone ?? stamps.likelyZone ?? defaultTimeZone);
    const timeline = timelines([key, source.where, clocks.name, source.stamp], () => {
      const rows = selectRows(grid, source.where).filter((row) => !Number.isNaN(stamps.wall[row]));
      if (rows.length === 0) throw new InputError(`${grid.file}: none of the rows chosen has a time. Check where.`);
      return timelineOf({ grid, stamps, rows, clocks, warn }, source.stamp);
    });
    return {
      series: seriesOf(column, timeline, clocks),
      layout: layoutOf(grid.columns)?.name,
      timeColumns: stamps.columns,
      timeZone: timeline.rows.some((row) => Number.isNaN(stamps.offset[row])) ? clocks.name : undefined,
      stamp: timeline.stamp,
    };
  };

  return {
    explain,
    series: async (source, defaultTimeZone) => (await explain(source, defaultTimeZone)).series,
    async numbers(source, defaultTimeZone) {
      const { column, stamps } = await open(source);
      if (!stamps) return { values: listOfNumbers(column, selectRows(column.grid, source.where)) };
      const { values, ...timing } = (await explain(source, defaultTimeZone)).series;
      return { values, timing };
    },
    async table(path, { sheet, decimal, encoding } = {}) {
      return tableOf(onlyGrid(await gridsOf(path, encoding), path, sheet), decimal, warn);
    },
  };
}
