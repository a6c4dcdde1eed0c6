import { InputError } from '../errors.js';
import { adjust, isAdjusted, nameOfFiles, type FileSource, type TableOptions, type TimeSeries } from './source.js';
import { findColumn, listOf, selectRows } from './tables/cells.js';
import { onlyGrid } from './tables/header.js';
import { layoutOf, type Stamp } from './series/layouts.js';
import { createFiles } from './series/open.js';
import { tableOf, type Table } from './tables/table.js';
import type { Warn } from './tables/text.js';
import { createTimes, type Times } from './times/times.js';
import { listOfNumbers, seriesOf, type Column } from './series/values.js';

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
  table(path: string, options?: TableOptions, mostRows?: number): Promise<Table>;
  explain(source: FileSource, defaultTimeZone: string): Promise<Understanding & { series: TimeSeries }>;
}

function adjusted<T extends Numbers>(read: T, source: FileSource): T {
  if (!isAdjusted(source)) return read;
  const values = read.values.map((value) => adjust(value, source));
  if (values.includes(Infinity) || values.includes(-Infinity))
    throw new InputError(
      `${nameOfFiles(source.file)}: column "${source.column}" is too large with times and plus. Check those.`,
    );
  return { ...read, values };
}

/**
 * Parses each file, and its times, once however many columns are asked for. It holds them until it is let go.
 * `isStored` tells the files that a stored run has used already.
 */
export function createReader(
  report: (message: string) => void,
  isStored: (file: string) => boolean = () => false,
): Reader {
  const said = new Set<string>();
  const warn: Warn = (message) => {
    if (!said.has(message)) report(message);
    said.add(message);
  };
  const files = createFiles(warn);
  const timesOf = createTimes(warn, ({ file }) => [file].flat().every(isStored));

  async function open(
    source: FileSource,
    defaultTimeZone: string,
    needsTimes: boolean,
  ): Promise<{ column: Column; times?: Times }> {
    const grid = await files.series(source, needsTimes);
    const index = findColumn(grid, source.column);
    if (grid.rows.length === 0) throw new InputError(`${grid.file}: has a header but no data. Add rows.`);
    return { column: { grid, index, source, warn }, times: timesOf(grid, source, defaultTimeZone) };
  }

  const explain: Reader['explain'] = async (source, defaultTimeZone) => {
    const { column, times } = await open(source, defaultTimeZone, true);
    const { file, columns } = column.grid;
    if (!times) {
      throw new InputError(
        `${file}: found no dates among the columns ${listOf(columns)}. Add a column of times such as 2024-01-31 13:00, or name it with timeColumn.`,
      );
    }
    const { stamps, timeline, clocks } = times;
    return {
      series: adjusted(seriesOf(column, timeline, clocks), source),
      layout: layoutOf(columns)?.name,
      timeColumns: stamps.columns,
      timeZone: timeline.rows.some((row) => Number.isNaN(stamps.offset[row])) ? clocks.name : undefined,
      stamp: timeline.stamp,
    };
  };

  return {
    explain,
    series: async (source, defaultTimeZone) => (await explain(source, defaultTimeZone)).series,
    async numbers(source, defaultTimeZone) {
      const { column, times } = await open(source, defaultTimeZone, false);
      if (!times) return adjusted({ values: listOfNumbers(column, selectRows(column.grid, source.where)) }, source);
      const { values, ...timing } = seriesOf(column, times.timeline, times.clocks);
      return adjusted({ values, timing }, source);
    },
    async table(path, { sheet, decimal, encoding } = {}, mostRows = Infinity) {
      const grid = onlyGrid(await files.tables(path, encoding), path, sheet);
      if (grid.rows.length > mostRows) throw new InputError(`${path}: has more than the limit of ${mostRows} rows.`);
      return tableOf(grid, decimal, warn);
    },
  };
}
