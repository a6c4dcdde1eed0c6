import { InputError } from '../../errors.js';
import { checkLimit } from '../limits.js';
import type { FileSource } from '../source.js';
import { listOf, quote, selectRows, tidy, type Grid } from '../tables/cells.js';
import { indices, textOf, type Cell } from '../tables/rows.js';
import type { Warn } from '../tables/text.js';
import { periodNumber } from '../times/periods.js';
import { findTimeColumns } from '../times/time-columns.js';
import { parseClock, parseTimes } from '../times/time-text.js';
import { stampOf } from './layouts.js';

/** The columns that are headed by times, and how one column of those times would be headed and written. */
interface Across {
  readonly header: string;
  readonly times: ReadonlyMap<number, string>;
}

const NUMBERED =
  /^((?:h[eb]?|hr|hours?|hora|ora|heure|stunde|uur|s?p|tp|hh|q|period[oe]?|interval|value|)(?:[ _-]?(?:end|begin|start)(?:n?ing)?)?)[ _.-]?(\d{1,4}(?:Q[1-4])?)(?: ?h)? ?([abx*]|\(?dst\)?)?$/i;

function headed(columns: readonly string[], read: (header: string) => string | undefined): Map<number, string> {
  return new Map(columns.flatMap((header, column) => [read(header) ?? []].flat().map((time) => [column, time])));
}

function numbersAcross(columns: readonly string[]): Across | undefined {
  const times = headed(columns, (header) => {
    const [, , number, mark = 'a'] = NUMBERED.exec(header) ?? [];
    return number && `${periodNumber(number)}${/^a$/i.test(mark) ? '' : 'X'}`;
  });
  const numbers = [...times.values()].map((time) => parseInt(time));
  if (times.size < 23 || numbers[0] > 1 || numbers.some((n, i) => n > numbers[i - 1] + 2)) return undefined;
  if (times.size > 25) return { header: 'Period', times };
  // A number that is there twice is the repeated hour.
  [...times].forEach(([column, time], i) => numbers.indexOf(numbers[i]) < i && times.set(column, `${parseInt(time)}X`));
  const stamp = stampOf(NUMBERED.exec(columns[[...times.keys()][0]])![1]) ?? (numbers[0] ? 'ending' : 'beginning');
  return { header: `Hour ${stamp}`, times };
}

function clocksAcross(columns: readonly string[]): Across | undefined {
  const times = headed(columns, (header) => {
    const text = header.replace(/^(h[eb]|(hour|interval) (ending|beginning)) ?/i, '');
    return /:|\d ?[-–] ?\d|\d ?[ap]m$/i.test(text) && parseClock(text, true) ? text : undefined;
  });
  if (times.size < 23) return undefined;
  const clocks = [...times].map(([column, text]) => ({ column, ...parseClock(text, true)! }));
  if (clocks[0].length >= 0) return { header: 'Time', times };
  const midnight = clocks.findLast(({ time }, i) => time === 0 && i > 0);
  if (midnight) times.set(midnight.column, '24:00');
  const ends = clocks[0].time > 0 && (midnight || stampOf(columns[clocks[0].column]) === 'ending');
  return { header: ends ? 'Time ending' : 'Time', times };
}

function momentsAcross(columns: readonly string[]): Across | undefined {
  const times = headed(columns, (header) => (parseTimes([header]).dates[0] ? header : undefined));
  return times.size > 2 ? { header: 'Time', times } : undefined;
}

function rowsLabelled(grid: Grid, labels: readonly number[], source: FileSource, warn: Warn): number[] {
  const texts = (row: number): string[] => labels.map((column) => tidy(textOf(grid.rows.cell(row, column))));
  const chosen = selectRows(grid, source.where);
  const wanted = tidy(source.column).toLowerCase();
  const rows = chosen.filter((row) => texts(row).some((text) => text.toLowerCase() === wanted));
  if (rows.length > 0) return rows;
  const words = new Set(chosen.flatMap(texts).filter((text) => /\p{L}/u.test(text) && !parseTimes([text]).dates[0]));
  if (words.size > 0) {
    throw new InputError(
      `${grid.file}: has times across its columns, and no row labelled ${quote(source.column)}. Set column to one of ${listOf([...words])}.`,
    );
  }
  warn(
    `${grid.file}: has no column ${quote(source.column)}, and was read as a row for each day with its times across.`,
  );
  return chosen;
}

/** A table with its times across the columns, as one with a row for each time. Nothing for any other table. */
export function timesDown(grid: Grid, source: FileSource, warn: Warn): Grid | undefined {
  const moments = momentsAcross(grid.columns);
  const across = moments ?? clocksAcross(grid.columns) ?? numbersAcross(grid.columns);
  if (!across) return undefined;
  const labels = indices(grid.columns.length).filter((column) => !across.times.has(column));
  // Columns that are numbered, beside times of day, are those of buses or plants.
  const beside = findTimeColumns(grid);
  if (beside && (moments || beside.timed || beside.clock !== undefined || beside.period !== undefined))
    return undefined;

  const rows = rowsLabelled(grid, labels, source, warn);
  checkLimit(grid.file, 'rows', rows.length * across.times.size);
  const [rowOf, columnOf]: number[][] = [[], []];
  const times = [...across.times];
  for (const row of rows) {
    const isFilled = (column: number): boolean => /\d/.test(textOf(grid.rows.cell(row, column)));
    // The columns for the longest day are empty on the others.
    const last = times.findLast(([column]) => isFilled(column))?.[0] ?? -1;
    for (const [column, time] of times) {
      if (column > last || (/x$|dst/i.test(time) && !isFilled(column))) continue;
      rowOf.push(row);
      columnOf.push(column);
    }
  }
  const columns = [tidy(source.column), across.header];
  function cell(row: number, column: number): Cell {
    if (column === 1) return across!.times.get(columnOf[row])!;
    return grid.rows.cell(rowOf[row], column === 0 ? columnOf[row] : labels[column - 2]);
  }
  return {
    ...grid,
    // The corner above the labels may hold the date.
    titles: [...grid.titles, ...labels.map((column) => grid.columns[column]).filter((text) => /\d{4}/.test(text))],
    columns: [
      ...columns,
      ...labels.map((column) => (columns.includes(grid.columns[column]) ? '' : grid.columns[column])),
    ],
    rows: { length: rowOf.length, width: () => labels.length + 2, cell },
    line: (row) => grid.line(rowOf[row]),
  };
}
