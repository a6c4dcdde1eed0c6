import { join } from 'node:path';
import { solveModel, type ModelInput, type Solution } from '../experiment/solve.js';
import { claimFolder, refuseFilled, writeWhole } from '../record/disk.js';
import type { Overrides } from '../scenario/document/overrides.js';
import { checkOptions } from './options.js';
import { writePage } from './stored/report.js';

export interface SolveOptions {
  readonly set?: Overrides;
  /** A new or empty folder for `result.json`, and for `report.html` with the model's figures and tables. */
  readonly out?: string;
  readonly onWarning?: (message: string) => void;
}

/** As `solve`, but it gives the model and its input too. */
export async function solveInFull(input: ModelInput, { set, out, onWarning }: SolveOptions): Promise<Solution> {
  if (out !== undefined) refuseFilled(out);
  const solution = await solveModel(input, set, onWarning);
  if (out !== undefined) {
    claimFolder(out);
    writeWhole(join(out, 'result.json'), `${JSON.stringify(solution.result, null, 2)}\n`);
    await writePage(out, (pages) => pages.solutionPage(solution));
  }
  return solution;
}

/** Equilibria and contract terms from one of the five models. The result's keys are on the model's page. */
export async function solve(input: ModelInput, options: SolveOptions = {}): Promise<Record<string, unknown>> {
  checkOptions('solve', options, ['set', 'out']);
  return (await solveInFull(input, options)).result as Record<string, unknown>;
}
