import type { CommitmentRules } from '../../market/rules.js';
import { TOLERANCE, withLiveProgram, type Solution } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import type { Selection } from '../blocks/family.js';
import { Dispatch } from '../network/dispatch.js';
import { ONE_NODE } from '../network/grid.js';
import { published, type Cleared } from '../network/nodal.js';
import { SLACK } from '../physics/range.js';
import { isPlant } from '../physics/resource.js';
import { isFixed } from '../physics/rows.js';
import { commit } from './commit.js';
import { screen, suitsScreening } from './commitment/screen.js';
import { intervalsOf, type Commitment, type Problem } from './problem.js';
import { buildProgram, type Model } from './program.js';
import { drawTogether, evenOutTwins, twinsIn, type Twin } from './twins.js';

/** The best solution of a problem, for its periods that are single intervals. */
export interface Optimum {
  /** By period and then agent. */
  readonly powers: readonly Float64Array[];
  /** By period, product and agent. */
  readonly awards: readonly (readonly Float64Array[])[];
  readonly on: Commitment;
  /** By period. Undefined where output is spilled, which the program only approximates. */
  readonly prices: readonly (Pick<Cleared, 'prices' | 'shadowPrices'> | undefined)[];
  /** By period and then product. */
  readonly reservePrices: readonly (readonly number[])[];
  readonly selection: Selection;
  /** The most by which other choices could be cheaper, as a share of the cost. */
  readonly gap: number;
  /** Kept once they are found, which takes time. */
  readonly twins?: readonly Twin[][];
}

/** With no plants to commit, only blocks are chosen, and that is done exactly. */
const BLOCK_SEARCH: CommitmentRules = { method: 'exact', gap: 0, maxNodes: 2000, lookAheadHours: 0 };

/** How often plants are committed anew after a solution broke an `Either`, as by burning energy in a store. */
const RECOMMITMENTS = 3;

/** In a program this small, solving again for each batch of deferred rows costs more than having them all. */
const FEW_COLUMNS = 1500;

/** The shares by which a large fleet's screening may have misjudged the prices, and the gap that casts doubt on it. */
const BANDS = [0.03, 0.25];
const DOUBTFUL = 0.003;

/** Of an `Either`, by its place, the sum that is made to hold. */
type Branch = readonly [agent: number, period: number, either: number, side: number];

/** Without the solver's last digits, where those are all that keeps it from a round number. */
function valueOf(terms: readonly Term[], values: Float64Array): number {
  let value = 0;
  for (const [column, factor] of terms) value += factor * values[column];
  const round = Math.round(value * 1e6) / 1e6 + 0;
  return Math.abs(value - round) < 1e-11 ? round : value;
}

/** Wherever a solution keeps neither side of an `Either`, the side that it is nearer to. Of `whole` agents, all sides. */
function branchesFor(
  { positions }: Model,
  { values }: Solution,
  whole: (agent: number) => boolean = () => false,
): Branch[] {
  const branches: Branch[] = [];
  positions.forEach((own, agent) =>
    own.forEach(({ eithers }, t) =>
      eithers?.forEach((either, i) => {
        const [first, second] = either.map((terms) => valueOf(terms, values));
        if (whole(agent) || Math.max(first, second) < -SLACK)
          branches.push([agent, t, i, first >= Math.min(second, 0) - SLACK / 2 ? 0 : 1]);
      }),
    ),
  );
  return branches;
}

function impose({ program }: Dispatch, { positions }: Model, branches: readonly Branch[]): void {
  for (const [agent, t, either, side] of branches) program.row(0, Infinity, positions[agent][t].eithers![either][side]);
}

function read(
  dispatch: Dispatch,
  problem: Problem,
  model: Model,
  values: Float64Array,
  duals: Float64Array,
): Omit<Optimum, 'gap'> {
  const { market, resources, products } = problem;
  const periods = intervalsOf(problem.periods).map((_, t) => model.positions.map((own) => own[t]));
  return {
    powers: periods.map((all) => Float64Array.from(all, ({ terms }) => valueOf(terms, values))),
    awards: periods.map((all) =>
      products.map((product) =>
        Float64Array.from(all, ({ reserve }) =>
          valueOf(reserve.find((one) => one.product === product)?.terms ?? [], values),
        ),
      ),
    ),
    on: periods.map((all) => resources.map(({ agent }) => all[agent].on === undefined || values[all[agent].on] > 0.5)),
    prices: periods.map((_, t) => {
      if (model.spills[t].some((column) => values[column] < 0)) return undefined;
      const interval = dispatch.intervals[t];
      const prices = published(dispatch, market.rules, interval.prices(duals));
      return { prices, shadowPrices: market.grid && interval.shadowPrices(duals) };
    }),
    reservePrices: periods.map((_, t) =>
      published(
        dispatch,
        market.rules,
        model.reserveRows[t].map((row) => duals[row]),
      ),
    ),
    selection: new Map(
      model.blocks
        .filter(({ taken }) => values[taken] > 0.5)
        .map(({ block, share }) => [block, valueOf([[share, 1]], values)]),
    ),
  };
}

/** Decides which plants run and which blocks are taken, and fixes that in the program. Gives the gap, if it had a choice. */
function decide(dispatch: Dispatch, problem: Problem, model: Model): number | undefined {
  const { positions, blocks } = model;
  const { program } = dispatch;
  const count = intervalsOf(problem.periods).length;
  const plants = positions
    .map((own) => own.slice(0, count).flatMap(({ on }) => on ?? []))
    .filter((columns) => columns.some((column) => !isFixed(program, column)));
  if (plants.length + blocks.length === 0) return undefined;
  let rules = plants.length > 0 ? problem.market.rules.commitment! : BLOCK_SEARCH;
  // A block that would save less than the gap must not be rejected for that.
  if (blocks.length > 0 && rules.method !== 'exact') rules = { ...rules, gap: 0 };
  return commit({ dispatch, problem, model }, [...plants, ...blocks.map(({ taken }) => [taken])], rules);
}

/** The same optimum, shared between twins as evenly as it can be. */
function fairest(
  dispatch: Dispatch,
  problem: Problem,
  model: Model,
  solution: Solution,
  duals: Float64Array,
  optimum: Optimum,
): Optimum {
  const twins = twinsIn(problem, optimum.on);
  const nearer = drawTogether(dispatch, problem, model, { twins, on: optimum.on, solution });
  if (!nearer || branchesFor(model, nearer).length > 0) return { ...optimum, twins };
  return { ...read(dispatch, problem, model, nearer.values, duals), gap: optimum.gap, twins };
}

/** Where branches contradict each other it gives the `last` optimum, and the auctions hold each resource to its limits. */
function solve(
  problem: Problem,
  imposed: readonly Branch[],
  recommitments: number,
  last?: Optimum,
): Optimum | undefined {
  const { grid = ONE_NODE, rules } = problem.market;
  const plants = new Set(problem.resources.filter(isPlant).map(({ agent }) => agent));
  const again = withLiveProgram(problem.highs!, (program): Branch[] | undefined => {
    const dispatch = new Dispatch(program, grid, rules);
    const model = buildProgram(dispatch, problem);
    impose(dispatch, model, imposed);
    if (program.costs.length <= FEW_COLUMNS) program.enforceAll();
    if ((problem.next || last) && !dispatch.attempt()) return undefined;
    const gap = decide(dispatch, problem, model);
    for (;;) {
      const { solution, duals } = dispatch.clear();
      if (model.handover.some((row) => Math.abs(duals[row]) > TOLERANCE)) return (last = undefined);
      last = { ...read(dispatch, problem, model, solution.values, duals), gap: gap ?? 0 };
      const branches = branchesFor(model, solution);
      if (branches.length === 0) return void (last = fairest(dispatch, problem, model, solution, duals, last));
      // A new commitment would only find the next derate of the same plant, so all of them are settled at once.
      const derated = new Set(branches.map(([agent]) => agent).filter((agent) => plants.has(agent)));
      if (gap !== undefined && recommitments > 0) return branchesFor(model, solution, (agent) => derated.has(agent));
      impose(dispatch, model, branches);
      if (!dispatch.attempt()) return problem.next ? (last = undefined) : undefined;
    }
  });
  return again ? solve(problem, [...imposed, ...again], recommitments - 1, last) : last;
}

/** A spill, or a price far above the screening's, shows that it left too little open. Undefined if it always does. */
function solveScreened(problem: Problem): Optimum | undefined {
  const { bound, highest, choices } = screen(problem);
  for (const band of BANDS) {
    const choice = choices(band);
    if (!choice) continue;
    const optimum = solve({ ...problem, choice, bound }, [], RECOMMITMENTS)!;
    const prices = [...optimum.prices.map((one) => one?.prices[0] ?? Infinity), ...optimum.reservePrices.flat()];
    if (optimum.gap <= DOUBTFUL || !prices.some((price) => price > 10 * Math.abs(highest))) return optimum;
  }
  return undefined;
}

/** Undefined only for a problem with a `next` step, where keeping that within reach is impossible or costs anything. */
export function optimize(problem: Problem): Optimum | undefined {
  const optimum = (suitsScreening(problem) && solveScreened(problem)) || solve(problem, [], RECOMMITMENTS);
  if (optimum)
    evenOutTwins(
      optimum.twins ?? twinsIn(problem, optimum.on),
      optimum.on,
      optimum.powers.map((powers, t) => [powers, ...optimum.awards[t]]),
    );
  return optimum;
}
