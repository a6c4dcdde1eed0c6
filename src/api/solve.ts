import { solveModel, type ModelInput } from '../experiment/solve.js';
import type { Overrides } from '../scenario/overrides.js';

export interface SolveOptions {
  readonly set?: Overrides;
  readonly onWarning?: (message: string) => void;
}

/** Equilibria and contract terms from one of the five models. The result's keys are on the model's page. */
export async function solve(input: ModelInput, options: SolveOptions = {}): Promise<Record<string, unknown>> {
  return (await solveModel(input, options.set, options.onWarning)).result as Record<string, unknown>;
}
