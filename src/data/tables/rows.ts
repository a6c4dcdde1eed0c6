/** Only a workbook's cells can be numbers already. */
export type Cell = string | number;

/** Rows of cells, however they are stored. */
export interface Rows {
  readonly length: number;
  width(row: number): number;
  /** Empty beyond the row's width. */
  cell(row: number, column: number): Cell;
}

export const textOf = (cell: Cell): string => (typeof cell === 'string' ? cell.trim() : String(cell));

export function cellsOf(rows: Rows, row: number): Cell[] {
  const cells: Cell[] = [];
  for (let column = 0; column < rows.width(row); column++) cells.push(rows.cell(row, column));
  return cells;
}

export function columnTexts(rows: Rows, column: number): string[] {
  const texts = new Array<string>(rows.length);
  for (let row = 0; row < rows.length; row++) texts[row] = textOf(rows.cell(row, column));
  return texts;
}

/** The number of a row's cells up to the last one that is filled. */
export function extent(rows: Rows, row: number): number {
  let width = rows.width(row);
  while (width > 0 && textOf(rows.cell(row, width - 1)) === '') width--;
  return width;
}

export const firstText = (rows: Rows, row: number): string => cellsOf(rows, row).map(textOf).find(Boolean) ?? '';

/** The whole numbers below `length`. */
export function indices(length: number): number[] {
  const all = new Array<number>(length);
  for (let i = 0; i < length; i++) all[i] = i;
  return all;
}

export function arrayRows(rows: readonly (readonly Cell[])[]): Rows {
  return { length: rows.length, width: (row) => rows[row].length, cell: (row, column) => rows[row][column] ?? '' };
}

export function pickRows(rows: Rows, picked: readonly number[]): Rows {
  return {
    length: picked.length,
    width: (row) => rows.width(picked[row]),
    cell: (row, column) => rows.cell(picked[row], column),
  };
}

function doubled(array: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(array.length * 2);
  larger.set(array);
  return larger;
}

/**
 * Text with no quotes, kept whole with the position of each cell. A string for every cell of a long series keeps the
 * garbage collector busy for longer than all the rest of the reading takes.
 */
export function splitRows(text: string, separator: string): Rows {
  let starts = new Int32Array(4096);
  const firstCells = [0];
  let [count, next] = [0, -1];
  for (let at = 0; at < text.length; firstCells.push(count)) {
    const lineEnd = text.indexOf('\n', at) + 1 || text.length + 1;
    while (at < lineEnd) {
      if (count + 2 > starts.length) starts = doubled(starts);
      if (next <= at) next = text.indexOf(separator, at) + 1 || text.length + 1;
      at = starts[++count] = Math.min(next, lineEnd);
    }
  }
  return {
    length: firstCells.length - 1,
    width: (row) => firstCells[row + 1] - firstCells[row],
    cell(row, column) {
      const cell = firstCells[row] + column;
      return cell < firstCells[row + 1] ? text.slice(starts[cell], starts[cell + 1] - 1) : '';
    },
  };
}
