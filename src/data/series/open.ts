import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { recordTables } from '../formats/record-tables.js';
import type { Tree } from '../formats/documents.js';
import { gridsIn } from '../formats/tree-grids.js';
import { checkLimit } from '../limits.js';
import { memo } from '../memo.js';
import { checkFiles, filesMatching } from '../patterns.js';
import { nameOfFiles, type FileSource } from '../source.js';
import { columnsNamed, findColumn, type Grid } from '../tables/cells.js';
import { checked, gridOf, named } from '../tables/header.js';
import { readSheets } from '../tables/sheets.js';
import type { Warn } from '../tables/text.js';
import { timesDown } from './across.js';
import { joinGrids } from './join.js';
import { dated } from './title-date.js';

export interface Files {
  /** The tables of one file. */
  tables(file: string, encoding?: string): Promise<Grid[]>;
  /** The one table that has a source's column, with a row for each time. */
  series(source: FileSource, needsTimes: boolean): Promise<Grid>;
  /** The same as the first release saw it, which knew only plain tables in one file. */
  readonly firstSeries: (source: FileSource) => Promise<Grid>;
}

interface Contents {
  readonly grids: Grid[];
  readonly trees: Tree[];
  readonly bytes: number;
}

/** Hundreds of files tend to deserve the same warning, which would crowd out all others. */
function oncePerKind(warn: Warn, name: string): (file: string) => Warn {
  const counts = new Map<string, number>();
  return (file) => (message) => {
    const kind = message.replace(file, '').replace(/"[^"]*"|\d+/g, '');
    const count = counts.set(kind, (counts.get(kind) ?? 0) + 1).get(kind);
    if (count === 1) warn(message);
    if (count === 2) warn(`${name}: other files have warnings like those of the first.`);
  };
}

/** Parses each file once, however many columns are asked for. */
export function createFiles(report: Warn, unmended = false): Files {
  const parsed = memo<Promise<Contents>>();
  const withDates = memo<Grid>();
  const ids = new Map<Grid, number>();
  const idOf = (grid: Grid): number => ids.get(grid) ?? ids.set(grid, ids.size).get(grid)!;
  const joined = memo<Grid>();
  const opened = memo<Promise<Grid>>();

  const contentsOf = (file: string, encoding: string | undefined, warn: Warn): Promise<Contents> =>
    parsed([file, encoding], async () => {
      const { parts, bytes } = await readSheets(file, encoding, warn, unmended);
      const grids = parts.flatMap((part) => {
        if ('root' in part) return [];
        return 'columns' in part ? part : recordTables(part).flatMap((sheet) => gridOf(sheet, file) ?? []);
      });
      return { grids, trees: parts.filter((part) => 'root' in part), bytes };
    });

  /** The sheets that have the column, such as a workbook's twelve months. */
  function partsOf({ grids, trees }: Contents, file: string, source: FileSource, warn: Warn): Grid[] {
    const { column, sheet } = source;
    const documents = trees.filter(({ name }) => !name || !sheet || sheet.startsWith(name));
    const all = named([...grids, ...documents.flatMap((tree) => gridsIn(tree, column, file))], file, sheet);
    const found = all.filter((grid) => columnsNamed(grid, column).length > 0);
    if (found.length > 0) return found.map(checked);
    // A workbook's summary may have times across it too, without the row.
    let refusal: unknown;
    const turned = all.flatMap((grid) => {
      try {
        return timesDown(grid, source, warn) ?? [];
      } catch (error) {
        refusal ??= error;
        return [];
      }
    });
    if (turned.length > 0) return turned;
    if (refusal) throw refusal;
    // The error lists the columns of the longest sheet.
    const longest = all.reduce((a, b) => (b.rows.length > a.rows.length ? b : a));
    findColumn(checked(longest), column);
    return [longest];
  }

  async function open(source: FileSource, needsTimes: boolean): Promise<Grid> {
    const name = nameOfFiles(source.file);
    const files = [...new Set([source.file].flat().flatMap(filesMatching))];
    const many = files.length > 1;
    if (many) checkFiles(files, name);
    const warnOf = many ? oncePerKind(report, name) : () => report;
    const short = new Set(files.map((file) => basename(file))).size === files.length;
    const total = { archiveBytes: 0, rows: 0, cells: 0, values: 0 };
    const count = (limit: keyof typeof total, more: number): void => checkLimit(name, limit, (total[limit] += more));
    const parts: { grid: Grid; label: string }[] = [];
    for (const file of files) {
      const warn = warnOf(file);
      const contents = await contentsOf(file, source.encoding, warn);
      count('archiveBytes', contents.bytes);
      for (const { size } of contents.trees) count('values', size);
      const found = partsOf(contents, file, source, warn);
      for (const { rows, columns } of many ? [...contents.grids, ...(contents.trees.length ? found : [])] : []) {
        count('rows', rows.length);
        count('cells', rows.length * columns.length);
      }
      const isDated = (needsTimes || source.date !== undefined) && source.timeColumn === undefined;
      for (const part of found) {
        const grid = isDated ? withDates([idOf(part), source.date], () => dated(part, source.date, warn)) : part;
        parts.push({
          grid,
          label: [short ? basename(file) : file, ...(found.length > 1 ? [part.sheets[0].name] : [])].join(', '),
        });
      }
    }
    return joined([name, parts.map(({ grid }) => idOf(grid))], () => {
      const grids = parts.map(({ grid, label }) => (many ? { ...grid, sheets: [{ name: label, from: 0 }] } : grid));
      return joinGrids(grids, many ? name : files[0], many, source.timeColumn || undefined);
    });
  }

  return {
    async tables(file, encoding) {
      const { grids, trees } = await contentsOf(file, encoding, report);
      if (trees.length === 0 || grids.length > 0) return grids;
      throw new InputError(`${file}: holds XML or JSON, from which only a series is read. Save it as CSV or .xlsx.`);
    },
    async firstSeries({ file: given, column, sheet, encoding, date, missing }) {
      const [file, ...others] = [given].flat();
      const all = others.length > 0 || date || missing ? [] : (await contentsOf(file, encoding, report)).grids;
      const found = named(all, file, sheet).filter((grid) => !grid.counts && columnsNamed(grid, column).length > 0);
      if (found.length === 0) throw new InputError(`${file}: has no plain table with that column.`);
      return joined(['first', found.map(idOf)], () => ({
        ...joinGrids(found.map(checked), file, false),
        titles: [],
        firstRules: true,
      }));
    },
    series(source, needsTimes) {
      const { file, column, where, sheet, encoding, date, timeColumn } = source;
      return opened([file, column, where, sheet, encoding, date, timeColumn, needsTimes], () =>
        open(source, needsTimes),
      );
    },
  };
}
