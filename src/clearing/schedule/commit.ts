import type { CommitmentRules } from '../../market/rules.js';
import type { Found, Solution } from '../../math/live-program.js';
import type { Optimum } from '../../math/solver.js';
import type { Dispatch } from '../network/dispatch.js';
import { addBrokenCuts } from '../physics/cuts.js';
import { roundFromDraft } from './commitment/draft.js';
import { holdOffIdlePlants } from './commitment/idle.js';
import { improve } from './commitment/improve.js';
import { changingColumns, unitsOf, type Posed } from './commitment/plants.js';
import { isSplit, roundQuickly, type Choices } from './commitment/round.js';

/** With no more on-or-off choices than this, every method searches them all, if only for a limited number of nodes. */
const FEW_CHOICES = 400;
const QUICK_NODES = 100;

/** In a program with more columns, the quick method leaves out the plants that are unlikely to run. */
const MANY_COLUMNS = 30_000;

/** In a program with no more columns, the thorough method ends with a search if its gap is still over `NEAR`. */
const SEARCHABLE = 40_000;

/** The quick method is content with this gap. */
export const WIDE = 0.0145;

/** The share of the wanted gap that may be down to plants that are left out. */
const FORGONE = 0.15;

/** How long each method may go on improving, in `LiveProgram.work`. A billion takes three to six seconds. */
const EFFORT = { quick: 4e9, thorough: 4e9 };

/** A rounding that costs this share more than the relaxation is worth a search, which goes on to within `NEAR`. */
const FAR = 0.05;
const NEAR = 0.005;

/** Searches again among the choices on which the relaxation and its rounding differ. */
function repair(dispatch: Dispatch, choices: Choices, relaxed: Solution, rounded: Solution, gap: number): Optimum {
  const { program } = dispatch;
  const integers = choices.flat();
  const { values } = rounded;
  const agreed = integers.filter((column) => Math.abs(relaxed.values[column] - values[column]) < 1e-6);
  for (const column of agreed) program.setBounds(column, Math.round(values[column]), Math.round(values[column]));
  const found = dispatch.search({ gap, maxNodes: QUICK_NODES, integers }, values);
  return found.cost < rounded.cost ? found : rounded;
}

/** What the offers and the starts cost, without the value of the bids, which would dwarf it. */
function supplyCost({ program, noPrice }: Dispatch, values: Float64Array): number {
  const paid = (column: number): number => (program.costs[column] > noPrice + 1 ? Math.abs(program.costs[column]) : 0);
  return values.reduce((cost, value, column) => cost + Math.max(0, value) * paid(column), 0);
}

function tightenRelaxation(posed: Posed): void {
  const { program } = posed.dispatch;
  const [units, changing] = [unitsOf(posed), changingColumns(posed)];
  program.addCheck((values) => {
    const rows = program.rowLower.length;
    for (const { plant, steps } of units) addBrokenCuts(program, plant, steps, values, changing);
    return program.rowLower.length > rows;
  });
}

/** The best commitment that was found, and the cost of which its gap is a share. */
type Decided = Found & { readonly scale: number };

function relax(dispatch: Dispatch): { relaxed: Solution; scale: number; whole: boolean } {
  const relaxed = dispatch.relaxForSearch();
  const whole = !dispatch.program.integers.some((column) => isSplit(relaxed.values[column]));
  return { relaxed, scale: Math.max(1, supplyCost(dispatch, relaxed.values)), whole };
}

function bySearch(dispatch: Dispatch, choices: Choices, rules: CommitmentRules): Decided {
  const { relaxed, scale, whole } = relax(dispatch);
  if (whole) return { ...relaxed, bound: relaxed.cost, scale };
  const rounded = dispatch.program.integers.length > FEW_CHOICES ? roundQuickly(dispatch, choices, relaxed) : undefined;
  dispatch.watchNearLimits(relaxed.values);
  const maxNodes = rules.method === 'exact' ? rules.maxNodes : QUICK_NODES;
  return { ...dispatch.search({ gap: rules.gap * scale, maxNodes }, rounded?.values), scale };
}

/** Rounding a block up is a dead end where its plant can reach only part of it, so those that are split are rejected. */
function roundWithoutSplitBlocks(posed: Posed, choices: Choices, relaxed: Solution): Solution | undefined {
  const { dispatch, model } = posed;
  const split = model.blocks.filter(({ taken }) => isSplit(relaxed.values[taken]));
  if (split.length === 0) return undefined;
  for (const { taken } of split) dispatch.program.setBounds(taken, 0, 0);
  const without = dispatch.attempt();
  const rounded =
    without && (roundQuickly(dispatch, choices, without) ?? roundWithoutSplitBlocks(posed, choices, without));
  for (const { taken } of rounded ? [] : split) dispatch.program.setBounds(taken, 0, 1);
  return rounded;
}

function byRounding(posed: Posed, choices: Choices, method: keyof typeof EFFORT, gap: number): Decided {
  const { dispatch } = posed;
  const { program } = dispatch;
  const { rough = false } = posed.problem;
  const thorough = method === 'thorough';
  const target = thorough ? Math.min(gap, WIDE) : WIDE;
  const large = thorough || program.costs.length > MANY_COLUMNS;
  const idle = large
    ? holdOffIdlePlants(posed, (values) => FORGONE * target * supplyCost(dispatch, values))
    : undefined;
  if (large) program.leaveOutZeros();
  if (thorough) tightenRelaxation(posed);
  const { scale, whole, ...first } = relax(dispatch);
  let { relaxed } = first;
  let bound = relaxed.cost - (idle?.forgone() ?? 0);
  const isEnough = (found?: Solution): boolean =>
    found !== undefined && (rough || found.cost - bound <= target * scale);
  let best = whole ? relaxed : roundFromDraft(posed, choices);
  if (!whole && !isEnough(best)) {
    const rounded = roundQuickly(dispatch, choices, relaxed);
    if (!best || (rounded && rounded.cost < best.cost)) best = rounded;
  }
  best ??= roundWithoutSplitBlocks(posed, choices, relaxed);
  if (!isEnough(best)) {
    if (!thorough) tightenRelaxation(posed);
    relaxed = dispatch.solve();
    bound = Math.max(bound, relaxed.cost - (idle?.forgone() ?? 0));
    const goal = { enough: bound + target * scale, scale, until: program.work + EFFORT[method] };
    best = improve(dispatch, choices, relaxed, best, goal);
  }
  // Rounding cannot make the changes that take several plants at once.
  const searchable = thorough && program.costs.length <= SEARCHABLE && posed.model.blocks.length === 0;
  if (best && searchable && best.cost - bound > Math.max(target, NEAR) * scale)
    return { ...repair(dispatch, choices, relaxed, best, (target * scale) / 2), bound, scale };
  if (best && (rough || best.cost - bound <= FAR * scale)) return { ...best, bound, scale };
  idle?.bringAllBack();
  dispatch.watchNearLimits(relaxed.values);
  if (best) return { ...repair(dispatch, choices, relaxed, best, NEAR * scale), bound, scale };
  return { ...dispatch.search({ gap: gap * scale, maxNodes: QUICK_NODES }), scale };
}

/**
 * Decides which units run, and fixes that in the program. Rounding may leave what is not among the `choices` split.
 * Gives the gap that is left, as a share of the cost.
 */
export function commit(posed: Posed, choices: Choices, rules: CommitmentRules): number {
  const { program } = posed.dispatch;
  const { values, cost, bound, scale } =
    rules.method === 'exact' || program.integers.length <= FEW_CHOICES
      ? bySearch(posed.dispatch, choices, rules)
      : byRounding(posed, choices, rules.method, rules.gap);
  program.dropChecks();
  for (const column of program.integers) {
    if (!isSplit(values[column])) program.setBounds(column, Math.round(values[column]), Math.round(values[column]));
  }
  return Math.max(0, cost - (posed.problem.bound ?? bound)) / scale;
}
