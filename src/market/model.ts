import type { z } from 'zod';

export interface Table {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | number | null)[])[];
}

/** A line chart as data. Axis labels include their units. */
export interface Figure {
  readonly title: string;
  /** What the lines show, in a sentence or two. */
  readonly note?: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Asks for a logarithmic axis wherever its values are positive and far apart. */
  readonly logarithmic?: boolean;
  readonly lines: readonly { readonly label: string; readonly points: readonly (readonly [number, number])[] }[];
}

/** One of the models behind `solve`. */
export interface Model<Input = unknown, Result extends object = object> {
  /** The value of the file's `model` key, which `schema` also lists. */
  readonly name: string;
  readonly schema: z.ZodType<Input>;
  /** Throws an InputError that starts with the key where the input is impossible. */
  solve(input: Input): Result | Promise<Result>;
  tables(input: Input, result: Result): Table[];
  /** The figures that the model's paper draws. */
  figures(input: Input, result: Result): Figure[] | Promise<Figure[]>;
  /** What the paper shows and this model does not, for the report. */
  readonly notReproduced?: readonly string[];
}
