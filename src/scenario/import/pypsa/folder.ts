// A PyPSA folder has a table for each kind of component, and one more for each attribute that varies in time.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createReader, type Reader, type Table } from '../../../data/index.js';
import { createFiles } from '../../../data/series/open.js';
import { quote, tidy, type Grid } from '../../../data/tables/cells.js';
import { onlyGrid } from '../../../data/tables/header.js';
import { readNumbers } from '../../../data/tables/numbers.js';
import { textOf } from '../../../data/tables/rows.js';
import { InputError } from '../../../errors.js';
import { outOfBounds, type Bounds } from '../../../market/settings/quantity.js';
import { someOf } from '../assume-table.js';

/** One value, or one for each snapshot. */
export type Values = number | Float64Array;

/** Which rows of a table of series are wanted, and what its first column may call each of them. */
export interface Rows {
  readonly count: number;
  readonly labels: readonly (readonly string[])[];
  readonly wanted: readonly number[];
}

const keyOf = (header: string): string => header.toLowerCase().replace(/[\s-]+/g, '_');

/** One row of a table of components, with its series. */
export class Component {
  readonly name: string;
  readonly place: string;
  readonly series = new Map<string, { readonly values: Float64Array; readonly file: string }>();

  constructor(
    file: string,
    private readonly table: Table,
    private readonly headers: ReadonlyMap<string, string>,
    private readonly row: number,
  ) {
    this.place = `${file} line ${table.rows[row].line}`;
    this.name = tidy(table.text(row, headers.get('name') ?? 0));
  }

  /** Empty where it is not given. */
  text(attribute: string): string {
    const header = this.headers.get(attribute);
    const text = header === undefined ? '' : tidy(this.table.text(this.row, header));
    return /^nan$/i.test(text) ? '' : text;
  }

  /** Its static value. Without a `fallback` it must be given. It is infinite only where the `max` is. */
  number(attribute: string, fallback?: number, bounds: Bounds = {}): number {
    const text = this.text(attribute);
    if (text === '' && fallback !== undefined) return fallback;
    if (text === '') throw this.fault(attribute, 'is missing');
    if (bounds.max === Infinity && /^\+?inf(inity)?$/i.test(text)) return Infinity;
    const value = this.table.rows[this.row].cells[this.headers.get(attribute)!];
    if (typeof value !== 'number') throw this.fault(attribute, `must be a finite number, not ${quote(text)}`);
    const fault = bounds.max === Infinity && value > 1e15 ? undefined : outOfBounds(value, bounds);
    if (fault) throw this.fault(attribute, fault);
    return value;
  }

  flag(attribute: string, fallback = false): boolean {
    const text = this.text(attribute);
    if (text === '') return fallback;
    if (/^(true|1|1[.,]0|yes)$/i.test(text)) return true;
    if (/^(false|0|0[.,]0|no)$/i.test(text)) return false;
    throw this.fault(attribute, `must be True or False, not ${quote(text)}`);
  }

  /** Its series if it has one. Gaps are allowed only where the `fallback` is NaN. */
  values(attribute: string, fallback: number): Values {
    const { values, file } = this.series.get(attribute) ?? {};
    if (!values) return this.number(attribute, fallback);
    const gap = Number.isNaN(fallback) ? -1 : values.findIndex(Number.isNaN);
    if (gap >= 0) throw new InputError(`${file}: ${quote(this.name)} has no value for snapshot ${gap + 1}. Add it`);
    return values.every((value) => Object.is(value, values[0])) ? values[0] : values;
  }

  /** Whether an attribute is ever other than its default. */
  has(attribute: string, usual: number): boolean {
    const values = this.series.get(attribute)?.values;
    if (values) return values.some((value) => !Number.isNaN(value) && value !== usual);
    const text = this.text(attribute).toLowerCase();
    if (/^(|false|[-+]?inf(inity)?)$/.test(text)) return false;
    return text === 'true' || this.number(attribute) !== usual;
  }

  fault(attribute: string, message: string): InputError {
    return new InputError(`${this.place}: "${attribute}" ${message}`);
  }
}

/** Rows are taken in their order, unless their labels show another. */
function rowsIn(grid: Grid, { count, labels, wanted }: Rows): number[] {
  if (grid.rows.length !== count)
    throw new InputError(`${grid.file}: has ${grid.rows.length} rows, but there are ${count} snapshots`);
  const places = new Map(Array.from({ length: count }, (_, row) => [textOf(grid.rows.cell(row, 0)), row]));
  const named =
    places.size === count && labels.find((all) => new Set(all).size === count && all.every((one) => places.has(one)));
  return wanted.map((row) => (named ? places.get(named[row])! : row));
}

export class PypsaFolder {
  private readonly reader: Reader;
  private readonly files: ReadonlyMap<string, string>;
  private readonly unread: Set<string>;
  private readonly notes = new Map<string, string[]>();

  constructor(
    readonly path: string,
    readonly warn: (message: string) => void,
  ) {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory())
      throw new InputError(`${path}: is no folder. Write one from PyPSA with network.export_to_csv_folder(FOLDER)`);
    const names = readdirSync(path).filter((name) => /^[^.].*\.csv$/i.test(name));
    this.files = new Map(names.sort().map((name) => [name.slice(0, -4).toLowerCase(), join(path, name)]));
    this.unread = new Set(this.files.keys());
    this.reader = createReader(warn);
    if (!this.files.has('buses')) throw new InputError(`${path}: has no buses.csv, so it is no PyPSA folder`);
  }

  /** The rows of `<list>.csv`; none if there is no such file. */
  async table(list: string): Promise<Component[]> {
    const file = this.files.get(list);
    this.unread.delete(list);
    if (!file) return [];
    const table = await this.reader.table(file);
    const headers = new Map(table.columns.map((header) => [keyOf(header), header]));
    return table.rows.map((_, row) => new Component(file, table, headers, row));
  }

  /** The same, with their series of these attributes. Series of any other are results, or do not bear on dispatch. */
  async components(list: string, attributes: readonly string[], rows: Rows): Promise<Component[]> {
    const all = await this.table(list);
    const byName = new Map<string, Component>();
    for (const one of all) {
      if (one.name === '') throw one.fault('name', 'is missing');
      if (byName.has(one.name)) throw one.fault('name', `is ${quote(one.name)}, as in an earlier row`);
      byName.set(one.name, one);
    }
    for (const [key, file] of this.files) {
      const attribute = key.slice(list.length + 1);
      if (!key.startsWith(`${list}-`) || key.endsWith('-pw')) continue;
      if (attributes.includes(attribute)) await this.addSeries(file, attribute, byName, rows);
      else if (!IGNORED_SERIES.test(attribute)) continue;
      this.unread.delete(key);
    }
    return all;
  }

  /** Adds a component to those that one warning names. */
  note(what: string, name: string): void {
    const names = this.notes.get(what) ?? [];
    if (names.at(-1) !== name) names.push(name);
    this.notes.set(what, names);
  }

  /** Notes each of these attributes that a component sets to other than its default. */
  noteUnused(list: string, one: Component, defaults: Readonly<Record<string, number>>): void {
    for (const [attribute, usual] of Object.entries(defaults))
      if (one.has(attribute, usual)) this.note(`Left out ${attribute} of ${list}`, one.name);
  }

  /** Gives the warnings that were noted, and names the files that were not read. */
  close(): void {
    for (const [what, names] of this.notes) this.warn(`${what}: ${someOf(names)}.`);
    const files = [...this.unread].filter((key) => !NO_DISPATCH.test(key)).map((key) => `${key}.csv`);
    if (files.length > 0) this.warn(`Left out these files: ${files.join(', ')}.`);
  }

  private async addSeries(file: string, attribute: string, byName: Map<string, Component>, rows: Rows): Promise<void> {
    const grid = onlyGrid(await createFiles(this.warn).tables(file), file);
    const order = rowsIn(grid, rows);
    grid.columns.forEach((name, column) => {
      const one = byName.get(name);
      if (column === 0 && one)
        throw new InputError(`${file}: its first column must be the snapshot, not ${quote(name)}`);
      if (column === 0) return;
      if (one?.series.has(attribute)) throw new InputError(`${file}: has two columns ${quote(name)}. Keep one`);
      if (one) one.series.set(attribute, { values: readNumbers(grid, column, order), file });
      else this.note(`Left out columns of ${file} that name no component`, quote(name));
    });
  }
}

const IGNORED_SERIES =
  /^([pq]\d*|e|q_set|p_dispatch|p_store|state_of_charge|spill|spill_cost|status|start_up|shut_down|loss|marginal_price|maintenance(_start)?|mu_\w+|v_(ang|mag_pu)(_set)?|\w+_opt)$/;

const NO_DISPATCH = /^(investment_periods|sub_networks|shapes|shunt_impedances(-\w+)?)$/;
