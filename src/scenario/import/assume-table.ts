import { InputError } from '../../errors.js';
import { name } from '../../market/settings/names.js';
import { outOfBounds, type Bounds } from '../../market/settings/quantity.js';
import { isErrorValue, type Table } from '../../data/index.js';

const BLANK = /^(|-|none|-?nan|#?n\/a|n\.a\.|<?na>?|null)$/i;

/** Names in a warning, which stays one line however large the fleet. */
export function someOf(names: readonly string[]): string {
  const more = names.length - 3;
  return more > 1 ? `${names.slice(0, 3).join(', ')} and ${more} more` : names.join(', ');
}

/** Undefined for a cell that is empty, or holds one of ASSUME's words for that. */
export function textIn(cells: Table['rows'][number]['cells'], column: string): string | undefined {
  const text = Object.hasOwn(cells, column) ? String(cells[column]) : '';
  return BLANK.test(text) ? undefined : text;
}

/** A row of one of ASSUME's tables. It notes which columns were read, so that the rest can be reported. */
export class Row {
  readonly place: string;
  private readonly unread: Set<string>;
  private readonly cells: Table['rows'][number]['cells'];

  constructor(
    file: string,
    private readonly table: Table,
    private readonly index: number,
  ) {
    this.place = `${file} line ${table.rows[index].line}`;
    this.cells = table.rows[index].cells;
    this.unread = new Set(Object.keys(this.cells));
  }

  /** The unit's name, which is in the first column whatever its header, unless the columns have been reordered. */
  id(): string {
    const [first = ''] = this.table.columns;
    const column = this.has('name') && !/^(id|index|key|unit)$/i.test(first) ? 'name' : 0;
    const text = this.table.text(this.index, column);
    if (this.table.text(this.index, column || first) === text) this.unread.delete(column || first);
    if (BLANK.test(text)) throw this.fault('name', 'is missing');
    return this.fit('name', text);
  }

  has(column: string): boolean {
    return this.table.columns.includes(column);
  }

  text(column: string): string | undefined {
    this.unread.delete(column);
    return textIn(this.cells, column) && this.table.text(this.index, column);
  }

  /** Text that is fit to name an owner or a technology. */
  label(column: string): string | undefined {
    const text = this.text(column);
    // In the table that is written, only an id is sure to be read as text.
    return text && this.fit(column, text).replace(/^(?=[[{]|true$|false$)/i, '_');
  }

  private fit(column: string, text: string): string {
    const fault = isErrorValue(text) ? `holds ${text}` : name.safeParse(text).error?.issues[0].message;
    if (fault) throw this.fault(column, fault);
    return text;
  }

  optional(column: string, bounds: Bounds = {}): number | undefined {
    const text = this.text(column);
    if (text === undefined) return undefined;
    const value = this.cells[column];
    if (typeof value !== 'number') throw this.fault(column, `must be a number, not "${text}"`);
    const fault = outOfBounds(value, bounds);
    if (fault) throw this.fault(column, fault);
    return value;
  }

  number(column: string, bounds?: Bounds): number {
    const value = this.optional(column, bounds);
    if (value === undefined) throw this.fault(column, 'is missing');
    return value;
  }

  fault(column: string, message: string): InputError {
    return new InputError(`${this.place}: "${column}" ${message}`);
  }

  /** The columns that say something and were not read. */
  leftOver(): string[] {
    return [...this.unread].filter((column) => !/^(0|no|false)$/i.test(this.text(column) ?? '0'));
  }
}
