import { InputError } from '../../errors.js';
import { listOf, quote, type Grid } from '../tables/cells.js';
import type { Warn } from '../tables/text.js';
import { findTimeColumns } from '../times/time-columns.js';
import { datesInTitles } from './titles.js';

function withDateColumn(grid: Grid, date: string): Grid {
  const { columns, rows } = grid;
  const cell = (row: number, column: number): string | number => (column === 0 ? date : rows.cell(row, column - 1));
  return {
    ...grid,
    columns: ['Date of the file', ...columns],
    rows: { length: rows.length, width: (row) => rows.width(row) + 1, cell },
  };
}

/** A table that has times of day but no dates gets its date from the setting or its titles. */
export function dated(grid: Grid, given: string | undefined, warn: Warn): Grid {
  if (grid.rows.length === 0) return grid;
  if (findTimeColumns(grid)) {
    if (given) throw new InputError(`${grid.file}: has dates of its own. Leave date out.`);
    return grid;
  }
  const times = findTimeColumns(withDateColumn(grid, '2000-01-01'));
  if (times?.clock === undefined && times?.period === undefined) return grid;
  if (given) return withDateColumn(grid, given);
  const dates = datesInTitles(grid.titles).map(({ text }) => text);
  if (dates.length !== 1) {
    const found = dates.length > 0 ? `its titles have the dates ${listOf(dates)}` : 'no column or title has a date';
    throw new InputError(`${grid.file}: has times of day, but ${found}. Set date to its day, such as 2024-01-31.`);
  }
  warn(
    `${grid.file}: took the date ${quote(dates[0])} from the titles. Set date if that is not the day of the values.`,
  );
  return withDateColumn(grid, dates[0]);
}
