import { openModel, Program, withModel, type Highs, type Model, type Optimum, type Term } from './solver.js';

/** HiGHS's own tolerance, for values and for duals. */
export const TOLERANCE = 1e-7;

/** The default, steepest edge, works out all its weights anew whenever rows are added. */
const DEVEX = 1;

const [DUAL, PRIMAL] = [1, 4];

export interface Solution extends Optimum {
  readonly reducedCosts: Float64Array;
  readonly rowValues: Float64Array;
  readonly duals: Float64Array;
}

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

/** What a solve costs besides its iterations, in iterations. */
const OVERHEAD = 150;

function picked(all: readonly number[], indices: Int32Array): Float64Array {
  const values = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) values[i] = all[indices[i]];
  return values;
}

/** A program that can change and grow between solves. Each solve starts from the basis of the last. */
export class LiveProgram extends Program {
  /** Iterations so far, each times the columns: a measure of time that is the same on every machine. */
  work = 0;
  private model?: Model;
  private latest?: Solution;
  private checks: Check[] = [];
  private deferred: { lower: number; upper: number; terms: readonly Term[] }[] = [];
  private waiting: { column: number; build: () => void }[] = [];
  private sent = { columns: 0, rows: 0 };
  private readonly changed = { bounds: new Set<number>(), costs: new Set<number>(), rows: new Set<number>() };

  constructor(private readonly highs: Highs) {
    super();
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
    this.deferred.push({ lower, upper, terms });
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
    for (const { lower, upper, terms } of this.deferred.splice(0)) this.row(lower, upper, terms);
  }

  /** Takes on the deferred rows that the values break. Whether there were any. */
  enforce(values: Float64Array): boolean {
    const rows = this.rowLower.length;
    this.deferred = this.deferred.filter(({ lower, upper, terms }) => {
      let value = 0;
      for (let i = 0; i < terms.length; i++) value += terms[i][1] * values[terms[i][0]];
      const kept = value >= lower - TOLERANCE && value <= upper + TOLERANCE;
      if (!kept) this.row(lower, upper, terms);
      return kept;
    });
    this.buildWaiting((column) => values[column] > TOLERANCE);
    const duals = this.latest?.values === values ? this.latest.duals : undefined;
    return this.checks.filter((check) => check(values, duals)).length > 0 || this.rowLower.length > rows;
  }

  /** The optimum with no column held to whole numbers and no deferred row, or undefined if there is none. */
  relax(): Solution | undefined {
    const model = this.update();
    const { optimal, empty, unknown } = this.highs.constants.modelStatus;
    const solved = (status: number): boolean => status === optimal || status === empty;
    let status: number = model.run().modelStatus;
    if (!solved(status)) {
      // An old basis can be too ill-conditioned to go on from.
      model.clearSolver();
      status = model.run().modelStatus;
    }
    if (status === unknown) {
      // Costs as far apart as lost load's and a plant's can leave the dual method just short of its tolerance.
      model.clearSolver();
      model.options.set({ simplex_strategy: PRIMAL });
      status = model.run().modelStatus;
      model.options.set({ simplex_strategy: DUAL });
    }
    this.work += (Math.max(0, Number(model.info.get('simplex_iteration_count'))) + OVERHEAD) * this.costs.length;
    if (!solved(status)) return undefined;
    const { colValue, colDual, rowValue, rowDual } = model.getSolution();
    const values = this.snapped(colValue);
    const cost = model.getObjectiveValue();
    return (this.latest = { cost, values, reducedCosts: colDual, rowValues: rowValue, duals: rowDual });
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
      if (model.info.get('primal_solution_status') !== this.highs.constants.solutionStatus.feasible) return undefined;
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
    this.model?.dispose();
  }

  private buildWaiting(isUsed: (column: number) => boolean): void {
    this.waiting = this.waiting.filter(({ column, build }) => !isUsed(column) || void build());
  }

  /** So that a filled order is filled exactly. */
  private snapped(values: Float64Array): Float64Array {
    const { lower, upper } = this;
    for (let i = 0; i < values.length; i++) {
      if (values[i] < lower[i] + TOLERANCE / 10) values[i] = lower[i];
      else if (values[i] > upper[i] - TOLERANCE / 10) values[i] = upper[i];
    }
    return values;
  }

  private update(): Model {
    if (this.model) this.sendChanges(this.model);
    else {
      this.model = openModel(this.highs, this, []);
      this.model.options.set({ presolve: 'off', simplex_dual_edge_weight_strategy: DEVEX });
    }
    this.sent = { columns: this.costs.length, rows: this.rowLower.length };
    for (const set of Object.values(this.changed)) set.clear();
    return this.model;
  }

  private sendChanges(model: Model): void {
    const { sent, changed, costs, lower, upper, rowLower, rowUpper, starts } = this;
    if (costs.length > sent.columns) {
      model.addVars(lower.slice(sent.columns), upper.slice(sent.columns));
      for (let column = sent.columns; column < costs.length; column++) changed.costs.add(column);
    }
    if (rowLower.length > sent.rows) {
      const first = starts[sent.rows];
      model.addRows({
        lower: Float64Array.from(rowLower.slice(sent.rows)),
        upper: Float64Array.from(rowUpper.slice(sent.rows)),
        matrix: {
          format: 'csr',
          numRows: rowLower.length - sent.rows,
          numCols: costs.length,
          starts: Int32Array.from(starts.slice(sent.rows), (start) => start - first),
          indices: Int32Array.from(this.indices.slice(first)),
          values: Float64Array.from(this.values.slice(first)),
        },
      });
    }
    const [bounded, priced, rows] = [changed.bounds, changed.costs, changed.rows].map((set) => {
      const indices = new Int32Array([...set]).sort();
      return { kind: 'set', indices, of: (all: number[]) => picked(all, indices) } as const;
    });
    if (changed.bounds.size > 0) model.changeColsBounds(bounded, bounded.of(lower), bounded.of(upper));
    if (changed.costs.size > 0) model.changeColsCost(priced, priced.of(costs));
    if (changed.rows.size > 0) model.changeRowsBounds(rows, rows.of(rowLower), rows.of(rowUpper));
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
