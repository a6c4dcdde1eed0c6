import { CoreRelaxation } from './core-relaxation.js';
import { noChanges, Relaxation, type Solution } from './relaxation.js';
import { Program, withModel, type Highs, type Model, type Optimum, type Term } from './solver.js';

export type { Solution };

/** HiGHS's own tolerance, for values and for duals. */
export const TOLERANCE = 1e-7;

export interface Search {
  /** It stops once no solution can be cheaper by more than this. */
  readonly gap: number;
  readonly maxNodes: number;
  /** The columns that must be whole numbers; by default all that were added as such. */
  readonly integers?: readonly number[];
}

export interface Found extends Optimum {
  /** No solution costs less. */
  readonly bound: number;
}

/** Adds what the values show to be missing from a program, and says whether there was any. Old values have no duals. */
export type Check = (values: Float64Array, duals?: Float64Array) => boolean;

/** A program that can change and grow between solves. Each solve starts from the basis of the last. */
export class LiveProgram extends Program {
  private relaxation: Relaxation | CoreRelaxation;
  private latest?: Solution;
  private checks: Check[] = [];
  /** Rows alone, in flat lists: they are gone through after every solve. */
  private readonly deferred = new Program();
  private pending: number[] = [];
  private waiting: { column: number; build: () => void }[] = [];
  private changed = noChanges();

  constructor(private readonly highs: Highs) {
    super();
    this.relaxation = new Relaxation(highs, this);
  }

  /** Iterations so far, each times the columns: a measure of time that is the same on every machine. */
  get work(): number {
    return this.relaxation.work;
  }

  setBounds(column: number, lower: number, upper: number): void {
    if (this.lower[column] === lower && this.upper[column] === upper) return;
    this.lower[column] = lower;
    this.upper[column] = upper;
    this.changed.bounds.add(column);
  }

  setCost(column: number, cost: number): void {
    if (this.costs[column] === cost) return;
    this.costs[column] = cost;
    this.changed.costs.add(column);
  }

  setRowBounds(row: number, lower: number, upper: number): void {
    this.rowLower[row] = lower;
    this.rowUpper[row] = upper;
    this.changed.rows.add(row);
  }

  /** A row that seldom binds. It joins the program once a solution breaks it, which keeps the program small. */
  deferRow(lower: number, upper: number, terms: readonly Term[]): void {
    this.pending.push(this.deferred.row(lower, upper, terms));
  }

  /** Rows and columns that matter only once a column is above zero. `build` adds them when a solution has it so. */
  whenUsed(column: number, build: () => void): void {
    this.waiting.push({ column, build });
  }

  /** From now on `enforce` runs this too. */
  addCheck(check: Check): void {
    this.checks.push(check);
  }

  dropChecks(): void {
    this.checks = [];
  }

  /** Takes on all deferred rows. */
  enforceAll(): void {
    this.buildWaiting((column) => this.upper[column] > 0);
    for (const row of this.pending.splice(0)) this.takeOn(row);
  }

  /** Takes on the deferred rows that the values break. Whether there were any. */
  enforce(values: Float64Array): boolean {
    const rows = this.rowLower.length;
    const { pending } = this;
    const { starts, indices, values: factors, rowLower, rowUpper } = this.deferred;
    let kept = 0;
    for (let i = 0; i < pending.length; i++) {
      const row = pending[i];
      let value = 0;
      for (let k = starts[row]; k < starts[row + 1]; k++) value += factors[k] * values[indices[k]];
      if (value >= rowLower[row] - TOLERANCE && value <= rowUpper[row] + TOLERANCE) pending[kept++] = row;
      else this.takeOn(row);
    }
    pending.length = kept;
    this.buildWaiting((column) => values[column] > TOLERANCE);
    return this.check(values) || this.rowLower.length > rows;
  }

  /** Runs the checks alone. Whether any added something. */
  check(values: Float64Array): boolean {
    const duals = this.latest?.values === values ? this.latest.duals : undefined;
    return this.checks.filter((check) => check(values, duals)).length > 0;
  }

  /** The optimum with no column held to whole numbers and no deferred row, or undefined if there is none. */
  relax(): Solution | undefined {
    const solution = this.relaxation.solve(this.changed);
    this.changed = noChanges();
    if (!solution) return undefined;
    this.snap(solution.values);
    return (this.latest = solution);
  }

  /** The solver starts anew, and will not see the columns that are now held at zero, for as long as they are. */
  leaveOutZeros(): void {
    this.relaxation.dispose();
    this.relaxation = new CoreRelaxation(this.highs, this);
  }

  /** The best solution in whole numbers that it finds. It never stops on time. */
  search({ gap, maxNodes, integers = this.integers }: Search, start?: Float64Array): Found | undefined {
    this.enforceAll();
    const work = (model: Model): Found | undefined => {
      model.options.set({ mip_rel_gap: 0, mip_abs_gap: gap, mip_max_nodes: maxNodes });
      const indices = start ? integers.filter((column) => Math.abs(start[column] - 0.5) > 0.5 - 1e-6) : [];
      if (indices.length > 0)
        model.setSolution({ indices, values: indices.map((column) => Math.round(start![column])) });
      model.run();
      const isSolved = (): boolean =>
        model.info.get('primal_solution_status') === this.highs.constants.solutionStatus.feasible;
      // Presolve now and then takes a program with very large and very small numbers for infeasible.
      if (!isSolved()) {
        model.options.set({ presolve: 'off' });
        model.run();
      }
      if (!isSolved()) return undefined;
      const values = model.getSolution().colValue;
      for (const column of integers) values[column] = Math.round(values[column]);
      return { cost: model.getObjectiveValue(), values, bound: Number(model.info.get('mip_dual_bound')) };
    };
    return withModel(this.highs, this, work, integers);
  }

  /** From now on only solutions as good as this optimum are allowed, and all costs are zero. */
  keepOptimal({ values, reducedCosts, rowValues, duals }: Solution): void {
    reducedCosts.forEach((cost, column) => {
      if (Math.abs(cost) > TOLERANCE) this.setBounds(column, values[column], values[column]);
      this.setCost(column, 0);
    });
    duals.forEach((dual, row) => Math.abs(dual) > TOLERANCE && this.setRowBounds(row, rowValues[row], rowValues[row]));
  }

  dispose(): void {
    this.relaxation.dispose();
  }

  private takeOn(row: number): void {
    const { starts, indices, values, rowLower, rowUpper } = this.deferred;
    const terms = indices
      .slice(starts[row], starts[row + 1])
      .map((column, k): Term => [column, values[starts[row] + k]]);
    this.row(rowLower[row], rowUpper[row], terms);
  }

  private buildWaiting(isUsed: (column: number) => boolean): void {
    this.waiting = this.waiting.filter(({ column, build }) => !isUsed(column) || void build());
  }

  /** So that a filled order is filled exactly. */
  private snap(values: Float64Array): void {
    const { lower, upper } = this;
    for (let i = 0; i < values.length; i++) {
      if (values[i] < lower[i] + TOLERANCE / 10) values[i] = lower[i];
      else if (values[i] > upper[i] - TOLERANCE / 10) values[i] = upper[i];
    }
  }
}

export function withLiveProgram<T>(highs: Highs, work: (program: LiveProgram) => T): T {
  const program = new LiveProgram(highs);
  try {
    return work(program);
  } finally {
    program.dispose();
  }
}
