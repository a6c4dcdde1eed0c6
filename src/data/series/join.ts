import { InputError } from '../../errors.js';
import { checkLimit } from '../limits.js';
import { listOf, quote, type Grid } from '../tables/cells.js';
import { whichSheet } from '../tables/header.js';
import { columnsIn, findTimeColumns } from '../times/time-columns.js';

function timeHeaders(grid: Grid, given: string | undefined): string {
  const columns = findTimeColumns(grid, given);
  return listOf(columns ? columnsIn(columns).map((column) => grid.columns[column]) : []);
}

/** Files and documents may differ in their other columns, as publishers add some over the years. */
function commonColumns(grids: readonly Grid[], file: string, many: boolean, given?: string): readonly string[] {
  const kinds = [...new Map(grids.map((grid) => [grid.columns.join('\n'), grid])).values()];
  if (kinds.length === 1) return kinds[0].columns;
  if (!many && grids[0].counts !== 'record') throw whichSheet(grids);
  const odd = kinds.find((grid) => timeHeaders(grid, given) !== timeHeaders(kinds[0], given));
  if (odd) {
    const [a, b] = [kinds[0], odd].map(
      (grid) => `${quote(grid.sheets[0].name)} has ${timeHeaders(grid, given) || 'none'}`,
    );
    throw new InputError(`${file}: the columns of times differ: ${a}, and ${b}. Give them the same headers.`);
  }
  const columns = [...new Set(kinds.flatMap((grid) => grid.columns))];
  checkLimit(file, 'columns', columns.length);
  return columns;
}

/** Sheets, or `many` files, as one table. No cell is copied. */
export function joinGrids(all: readonly Grid[], file: string, many: boolean, timeColumn?: string): Grid {
  const filled = all.filter(({ rows }) => rows.length > 0);
  const grids = filled.length > 0 ? filled : all.slice(0, 1);
  if (grids.length === 1) return { ...grids[0], file };
  const columns = commonColumns(grids, file, many, timeColumn);
  let length = 0;
  const sheets = grids.map(({ sheets, rows }) => ({
    name: sheets[0].name,
    from: (length += rows.length) - rows.length,
  }));
  checkLimit(file, 'rows', length);
  const partOf = new Int32Array(length);
  sheets.forEach(({ from }, part) => partOf.fill(part, from, from + grids[part].rows.length));
  const places = grids.map((grid) =>
    columns.map((name, i) => (grid.columns[i] === name ? i : grid.columns.indexOf(name))),
  );
  function cell(row: number, column: number): string | number {
    const part = partOf[row];
    return places[part][column] >= 0 ? grids[part].rows.cell(row - sheets[part].from, places[part][column]) : '';
  }
  return {
    ...grids[0],
    file,
    columns,
    many,
    decimal: grids.every(({ decimal }) => decimal) ? grids[0].decimal : undefined,
    rows: { length, width: () => columns.length, cell },
    line: (row) => grids[partOf[row]].line(row - sheets[partOf[row]].from),
    sheets,
    titles: [...new Set(grids.flatMap(({ titles }) => titles))],
  };
}
