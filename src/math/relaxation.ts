import type { Basis } from 'highs';
import { openModel, type Highs, type Model, type Optimum, type Program } from './solver.js';

/** The default, steepest edge, works out all its weights anew whenever rows are added. */
const DEVEX = 1;

const [DUAL, PRIMAL] = [1, 4];

export interface Solution extends Optimum {
  readonly reducedCosts: Float64Array;
  readonly rowValues: Float64Array;
  readonly duals: Float64Array;
}

/** The columns and rows that have changed since the last solve. */
export type Changes = Readonly<Record<'bounds' | 'costs' | 'rows', Set<number>>>;

export const noChanges = (): Changes => ({ bounds: new Set(), costs: new Set(), rows: new Set() });

/** What a solve costs besides its iterations, in iterations. */
const OVERHEAD = 150;

function picked(all: readonly number[], indices: Int32Array): Float64Array {
  const values = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) values[i] = all[indices[i]];
  return values;
}

/** Keeps a model of HiGHS in step with a program that changes and grows, and solves it without whole numbers. */
export class Relaxation {
  work = 0;
  private model?: Model;
  private sent = { columns: 0, rows: 0 };

  constructor(
    private readonly highs: Highs,
    private readonly program: Program,
    private readonly start?: Basis,
  ) {}

  solve(changed: Changes): Solution | undefined {
    const model = this.update(changed);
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
    this.work +=
      (Math.max(0, Number(model.info.get('simplex_iteration_count'))) + OVERHEAD) * this.program.costs.length;
    if (!solved(status)) return undefined;
    const { colValue, colDual, rowValue, rowDual } = model.getSolution();
    const cost = model.getObjectiveValue();
    return { cost, values: colValue, reducedCosts: colDual, rowValues: rowValue, duals: rowDual };
  }

  /** Of the last solve, which must have found an optimum. */
  basis(): Basis {
    return this.model!.getBasis();
  }

  dispose(): void {
    this.model?.dispose();
  }

  private update(changed: Changes): Model {
    if (this.model) this.sendChanges(this.model, changed);
    else {
      this.model = openModel(this.highs, this.program, []);
      this.model.options.set({ presolve: 'off', simplex_dual_edge_weight_strategy: DEVEX });
      if (this.start) this.model.setBasis(this.start);
    }
    this.sent = { columns: this.program.costs.length, rows: this.program.rowLower.length };
    return this.model;
  }

  private sendChanges(model: Model, changed: Changes): void {
    const { sent } = this;
    const { costs, lower, upper, rowLower, rowUpper, starts } = this.program;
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
          indices: Int32Array.from(this.program.indices.slice(first)),
          values: Float64Array.from(this.program.values.slice(first)),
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
