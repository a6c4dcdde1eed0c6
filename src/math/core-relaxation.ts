import type { Basis } from 'highs';
import { noChanges, Relaxation, type Changes, type Solution } from './relaxation.js';
import { Program, type Highs } from './solver.js';

const LEFT_OUT = -1;

/** Values of the core, by the places of the whole program. */
function spread(values: ArrayLike<number>, places: readonly number[]): Float64Array {
  const all = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) if (places[i] !== LEFT_OUT) all[i] = values[places[i]];
  return all;
}

/**
 * A relaxation without the columns that are held at zero, and without the rows that this leaves empty: each of the
 * solver's iterations takes time for every column that it has. Once one is freed, it goes on with a new core.
 */
export class CoreRelaxation {
  private core = new Program();
  private relaxation: Relaxation;
  private zeros: readonly boolean[];
  /** By column, and by row, of the whole program: its place in the core. */
  private columns: number[] = [];
  private rows: number[] = [];
  private solved = false;
  private earlierWork = 0;

  constructor(
    private readonly highs: Highs,
    private readonly whole: Program,
  ) {
    this.zeros = whole.costs.map((_, column) => this.isZero(column));
    this.relaxation = new Relaxation(highs, this.core);
  }

  get work(): number {
    return this.earlierWork + this.relaxation.work;
  }

  /** A column that is left out has no reduced cost. */
  solve(changed: Changes): Solution | undefined {
    const freed = [...changed.bounds].some((column) => this.zeros[column] && !this.isZero(column));
    if (freed || [...changed.rows].some((row) => this.rows[row] === LEFT_OUT)) this.renew();
    else this.grow();
    const found = this.relaxation.solve(this.passOn(changed));
    this.solved = found !== undefined;
    if (!found) return undefined;
    const [values, reducedCosts] = [found.values, found.reducedCosts].map((some) => spread(some, this.columns));
    const [rowValues, duals] = [found.rowValues, found.duals].map((some) => spread(some, this.rows));
    return { cost: found.cost, values, reducedCosts, rowValues, duals };
  }

  dispose(): void {
    this.relaxation.dispose();
  }

  private isZero(column: number): boolean {
    return this.whole.lower[column] === 0 && this.whole.upper[column] === 0;
  }

  private grow(): void {
    const { core, columns, rows, zeros } = this;
    const { costs, lower, upper, rowLower, rowUpper, starts, indices, values } = this.whole;
    for (let i = columns.length; i < costs.length; i++)
      columns.push(zeros[i] ? LEFT_OUT : core.column(costs[i], lower[i], upper[i]));
    for (let i = rows.length; i < rowLower.length; i++) {
      const terms: [number, number][] = [];
      for (let k = starts[i]; k < starts[i + 1]; k++)
        if (!zeros[indices[k]]) terms.push([columns[indices[k]], values[k]]);
      const idle = terms.length === 0 && rowLower[i] <= 0 && rowUpper[i] >= 0;
      rows.push(idle ? LEFT_OUT : core.row(rowLower[i], rowUpper[i], terms));
    }
  }

  private passOn(changed: Changes): Changes {
    const { core, whole, columns, rows } = this;
    const passed = noChanges();
    for (const kind of ['bounds', 'costs'] as const) {
      for (const column of changed[kind]) {
        const place = columns[column];
        if (place === LEFT_OUT) continue;
        core.costs[place] = whole.costs[column];
        core.lower[place] = whole.lower[column];
        core.upper[place] = whole.upper[column];
        passed[kind].add(place);
      }
    }
    for (const row of changed.rows) {
      if (rows[row] === LEFT_OUT) continue;
      core.rowLower[rows[row]] = whole.rowLower[row];
      core.rowUpper[rows[row]] = whole.rowUpper[row];
      passed.rows.add(rows[row]);
    }
    return passed;
  }

  /** The new core starts from the old one's basis, with its new columns at zero and its new rows slack. */
  private renew(): void {
    const { columns, rows, highs } = this;
    const old = this.solved ? this.relaxation.basis() : undefined;
    this.earlierWork = this.work;
    this.relaxation.dispose();
    this.zeros = this.zeros.map((zero, column) => zero && this.isZero(column));
    [this.core, this.columns, this.rows] = [new Program(), [], []];
    this.grow();
    const carried = (
      statuses: Int32Array,
      before: readonly number[],
      now: readonly number[],
      usual: number,
    ): Int32Array => {
      const all: number[] = [];
      now.forEach((place, i) => place !== LEFT_OUT && all.push(statuses[before[i]] ?? usual));
      return Int32Array.from(all);
    };
    const { lower, basic } = highs.constants.basisStatus;
    const basis: Basis | undefined = old && {
      colStatus: carried(old.colStatus, columns, this.columns, lower),
      rowStatus: carried(old.rowStatus, rows, this.rows, basic),
    };
    this.relaxation = new Relaxation(highs, this.core, basis);
  }
}
