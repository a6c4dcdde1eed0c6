import type { Highs, Model } from 'highs';

export type { Highs, Model };

let loading: Promise<Highs> | undefined;

/** HiGHS takes a tenth of a second to load, so only those who need it ask for it. */
export function loadSolver(): Promise<Highs> {
  // The package's types describe its CommonJS build, in which the loader sits one level deeper.
  return (loading ??= import('highs').then((module) => (module.default as unknown as () => Promise<Highs>)()));
}

export function isSolverLoaded(): boolean {
  return loading !== undefined;
}

export type Term = readonly [column: number, coefficient: number];

/** A linear program to minimise, put together column by column and row by row. */
export class Program {
  readonly costs: number[] = [];
  readonly lower: number[] = [];
  readonly upper: number[] = [];
  readonly integers: number[] = [];
  readonly rowLower: number[] = [];
  readonly rowUpper: number[] = [];
  readonly starts: number[] = [0];
  readonly indices: number[] = [];
  readonly values: number[] = [];

  /** Adds a variable, and gives its index. */
  column(cost: number, lower: number, upper: number, integer = false): number {
    if (integer) this.integers.push(this.costs.length);
    this.lower.push(lower);
    this.upper.push(upper);
    return this.costs.push(cost) - 1;
  }

  /** Bounds a sum of terms, and gives the row's index. No column may come twice. */
  row(lower: number, upper: number, terms: readonly Term[]): number {
    for (const [column, coefficient] of terms) {
      if (coefficient === 0) continue;
      this.indices.push(column);
      this.values.push(coefficient);
    }
    this.starts.push(this.indices.length);
    this.rowLower.push(lower);
    return this.rowUpper.push(upper) - 1;
  }
}

/** The program as a model of HiGHS, whose memory is not garbage collected: the caller must dispose of it. */
export function openModel(highs: Highs, program: Program, integers: readonly number[]): Model {
  const { costs, lower, upper, rowLower, rowUpper, starts, indices, values } = program;
  const size = { numCols: costs.length, numRows: rowLower.length };
  const integrality = integers.length > 0 ? new Int32Array(costs.length) : undefined;
  for (const column of integers) integrality![column] = highs.constants.variableType.integer;
  const model = highs.createModel();
  try {
    model.options.set('output_flag', false);
    const matrix = { format: 'csr', ...size, starts, indices, values } as const;
    model.passModel({
      ...size,
      colCost: costs,
      colLower: lower,
      colUpper: upper,
      rowLower,
      rowUpper,
      matrix,
      integrality,
    });
    return model;
  } catch (error) {
    model.dispose();
    throw error;
  }
}

/** Hands the program to HiGHS for as long as `work` takes. */
export function withModel<T>(
  highs: Highs,
  program: Program,
  work: (model: Model) => T,
  integers: readonly number[] = program.integers,
): T {
  const model = openModel(highs, program, integers);
  try {
    return work(model);
  } finally {
    model.dispose();
  }
}

export interface Optimum {
  readonly cost: number;
  readonly values: Float64Array;
}

/** The exact optimum, or undefined if there is none. */
export function minimize(highs: Highs, program: Program): Optimum | undefined {
  return withModel(highs, program, (model) => {
    model.options.set({ mip_rel_gap: 0, mip_abs_gap: 1e-9 });
    const { optimal, empty } = highs.constants.modelStatus;
    const { modelStatus } = model.run();
    if (modelStatus !== optimal && modelStatus !== empty) return undefined;
    return { cost: model.getObjectiveValue(), values: model.getSolution().colValue };
  });
}
