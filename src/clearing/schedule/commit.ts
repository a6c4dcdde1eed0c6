import { RunError } from '../../errors.js';
import type { CommitmentRules } from '../../market/rules.js';
import type { Search, Solution } from '../../math/live-program.js';
import type { Optimum } from '../../math/solver.js';
import type { Dispatch } from '../network/dispatch.js';

/** The quick method's search decides this many on-or-off choices, besides those that the relaxation leaves split. */
const OPEN_CHOICES = 150;
const QUICK_NODES = 20;

/** The relaxation's flows differ from the final ones, so lines this near their limits are watched from the start. */
const NEAR_LIMIT = 0.9;

type Found = Optimum & { readonly bound: number };

/** The best choices within all lines' limits. */
export function searchWithinLimits(dispatch: Dispatch, search: Search, start?: Float64Array): Found {
  for (;;) {
    const found = dispatch.program.search(search, start);
    if (!found) throw new RunError('The solver found no schedule. Look for values of wildly different sizes');
    if (!dispatch.watch(found.values)) return found;
    dispatch.watch(found.values, NEAR_LIMIT);
    start = found.values;
  }
}

/** Keeps the choices that the relaxation made most firmly, and searches the rest. */
function searchNear(dispatch: Dispatch, { values, reducedCosts, cost }: Solution, gap: number): Found {
  const { program } = dispatch;
  const firm = program.integers
    .filter((column) => program.lower[column] < program.upper[column] && Number.isInteger(values[column]))
    .sort((a, b) => Math.abs(reducedCosts[a]) - Math.abs(reducedCosts[b]))
    .slice(OPEN_CHOICES);
  for (const column of firm) program.setBounds(column, values[column], values[column]);
  const found = searchWithinLimits(dispatch, { gap, maxNodes: QUICK_NODES });
  for (const column of firm) program.setBounds(column, 0, 1);
  return firm.length > 0 ? { ...found, bound: cost } : found;
}

/** Decides which units run, and fixes that in the program. Gives the gap that is left, as a share of the cost. */
export function commit(dispatch: Dispatch, rules: CommitmentRules, costOf: (values: Float64Array) => number): number {
  const { program } = dispatch;
  const relaxed = dispatch.relaxForSearch();
  const cost = Math.max(1, costOf(relaxed.values));
  const gap = rules.gap * cost;
  let found: Found = { ...relaxed, bound: relaxed.cost };
  if (!program.integers.every((column) => Number.isInteger(relaxed.values[column]))) {
    dispatch.watch(relaxed.values, NEAR_LIMIT);
    found = searchNear(dispatch, relaxed, gap);
    if (rules.method === 'exact' && found.cost - found.bound > gap)
      found = searchWithinLimits(dispatch, { gap, maxNodes: rules.maxNodes }, found.values);
  }
  for (const column of program.integers) program.setBounds(column, found.values[column], found.values[column]);
  return Math.max(0, found.cost - found.bound) / cost;
}
