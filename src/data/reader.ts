import { InputError } from '../errors.js';
import {
  adjust,
  isAdjusted,
  nameOfFiles,
  warnOfZone,
  type FileSource,
  type TableOptions,
  type TimeSeries,
} from './source.js';
import { findColumn, listOf, selectRows, type Grid } from './tables/cells.js';
import { onlyGrid } from './tables/header.js';
import { layoutOf, type Stamp } from './series/layouts.js';
import { createFiles } from './series/open.js';
import { anyReading, storedReading, type Numbers } from './series/readings.js';
import { tableOf, type Table } from './tables/table.js';
import type { Warn } from './tables/text.js';
import { createTimes, type Times } from './times/times.js';
import { listOfNumbers, seriesOf, type Column } from './series/values.js';

export type { Numbers };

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

export interface ReaderOptions {
  /** Tells the files that a run of the first release has stored. */
  readonly hasFirstRules?: (file: string) => boolean;
  /** Makes none of the guesses by which scenarios of the first release still open. */
  readonly strict?: boolean;
}

interface Read extends Numbers {
  readonly understanding?: Understanding;
  /** The same for a message. */
  readonly note: string;
}

function readColumn(column: Column, times: Times | undefined, needsTimes: boolean): Read {
  const { grid, source } = column;
  if (!times && needsTimes) {
    throw new InputError(
      `${grid.file}: found no dates among the columns ${listOf(grid.columns)}. Add a column of times such as 2024-01-31 13:00, or name it with timeColumn.`,
    );
  }
  if (!times) return { values: listOfNumbers(column, selectRows(grid, source.where)), note: 'a list without times' };
  const { stamps, timeline, clocks } = times;
  const { values, ...timing } = seriesOf(column, timeline, clocks);
  const timeZone = timeline.rows.some((row) => Number.isNaN(stamps.offset[row])) ? clocks.name : undefined;
  const { stamp } = timeline;
  return {
    values,
    timing,
    understanding: { layout: layoutOf(grid.columns)?.name, timeColumns: stamps.columns, timeZone, stamp },
    note: `${listOf(stamps.columns)} gives each interval's ${stamp}${timeZone ? ` in ${timeZone}` : ''}`,
  };
}

/** Reads columns from the tables that `open` gives. */
function columnReader(warn: Warn, strict: boolean) {
  const timesOf = createTimes(warn, strict);
  return (open: (source: FileSource) => Promise<Grid>, defaultTimeZone: string, needsTimes: boolean) =>
    async (source: FileSource): Promise<Read> => {
      const grid = await open(source);
      const index = findColumn(grid, source.column);
      if (grid.rows.length === 0) throw new InputError(`${grid.file}: has a header but no data. Add rows.`);
      return readColumn({ grid, index, source, warn }, timesOf(grid, source, defaultTimeZone), needsTimes);
    };
}

/** Parses each file, and its times, once however many columns are asked for. It holds them until it is let go. */
export function createReader(
  report: (message: string) => void,
  { hasFirstRules = () => false, strict = false }: ReaderOptions = {},
): Reader {
  const said = new Set<string>();
  const warn: Warn = (message) => {
    if (!said.has(message)) report(message);
    said.add(message);
  };
  const [files, storedFiles, quietFiles] = [createFiles(warn), createFiles(warn, true), createFiles(() => {})];
  const [aloud, quietly] = [columnReader(warn, strict), columnReader(() => {}, strict)];

  async function read(source: FileSource, zone: string, needsTimes: boolean): Promise<Read> {
    warnOfZone(source.timeZone, (text) => warn(`${nameOfFiles(source.file)}: ${text}`));
    const today = aloud((one) => files.series(one, needsTimes), zone, needsTimes);
    if (strict) return adjusted(await today(source), source);
    const corrected = quietly((one) => quietFiles.series(one, needsTimes), zone, needsTimes);
    const kept = [source.file].flat().every(hasFirstRules)
      ? await storedReading(source, corrected, aloud(storedFiles.firstSeries, zone, needsTimes), warn)
      : undefined;
    return adjusted(
      kept ?? (await anyReading(source, today, aloud(files.firstSeries, zone, needsTimes), warn)),
      source,
    );
  }

  const explain: Reader['explain'] = async (source, defaultTimeZone) => {
    const { values, timing, understanding } = await read(source, defaultTimeZone, true);
    return { series: { ...timing!, values }, ...understanding! };
  };

  return {
    explain,
    series: async (source, defaultTimeZone) => (await explain(source, defaultTimeZone)).series,
    async numbers(source, defaultTimeZone) {
      const { values, timing } = await read(source, defaultTimeZone, false);
      return timing ? { values, timing } : { values };
    },
    async table(path, { sheet, decimal, encoding } = {}, mostRows = Infinity) {
      const grid = onlyGrid(await (hasFirstRules(path) ? storedFiles : files).tables(path, encoding), path, sheet);
      if (grid.rows.length > mostRows) throw new InputError(`${path}: has more than the limit of ${mostRows} rows.`);
      return tableOf(grid, decimal, warn);
    },
  };
}
