import type { Curve, Point } from '../../market/curve.js';
import { clearOfTies, type Effort } from './ironing.js';
import { along, clearingPoint, evenlySpaced, gridWithin, inShortage, pathOf, type Problem } from './problem.js';

interface Staircase {
  readonly value: number;
  /** Each step's price, and the total output offered up to it. */
  readonly steps: readonly Point[];
}

/** A staircase in the making: its last step, and what came before. */
interface Plan {
  readonly value: number;
  readonly step?: Point;
  readonly before?: Plan;
}

function stepsOf({ step, before }: Plan): Point[] {
  return step ? [...stepsOf(before!), step] : [];
}

/** Expected profit from the lattice's edges to each node: across at a constant price, and up at a constant output. */
function edgeTotals(problem: Problem, prices: readonly number[], outputs: readonly number[]): Float64Array[][] {
  const across = prices.map(() => new Float64Array(outputs.length));
  const up = prices.map(() => new Float64Array(outputs.length));
  prices.forEach((price, i) => {
    outputs.forEach((output, j) => {
      if (j > 0) across[i][j] = across[i][j - 1] + along(problem, [price, outputs[j - 1]], [price, output]);
      if (i > 0) up[i][j] = up[i - 1][j] + along(problem, [prices[i - 1], output], [price, output]);
    });
  });
  return [across, up];
}

/** The best offer of at most `count` steps whose corners lie on a lattice, by dynamic programming. */
function bestOnLattice(problem: Problem, count: number, somePrices: number[], someOutputs: number[]): Staircase {
  const prices = gridWithin(somePrices, problem.priceFloor, problem.priceCap);
  const outputs = gridWithin(someOutputs, 0, problem.outputKnots.at(-1)!);
  const [across, up] = edgeTotals(problem, prices, outputs);
  const unreached: Plan = { value: -Infinity };
  // The best way to offer each output at prices so far, by the steps used. Values leave out `up`, so they hold as price rises.
  const plans = Array.from({ length: count + 1 }, () =>
    outputs.map((_, j): Plan => (j === 0 ? { value: 0 } : unreached)),
  );
  prices.forEach((price, i) => {
    for (let used = count; used > 0; used--) {
      let [start, startValue] = [unreached, -Infinity];
      outputs.forEach((output, j) => {
        const turn = across[i][j] - up[i][j];
        const value = startValue + turn;
        if (value > plans[used][j].value) plans[used][j] = { value, step: [price, output], before: start };
        const before = plans[used - 1][j];
        if (before.value - turn > startValue) [start, startValue] = [before, before.value - turn];
      });
    }
  });
  const best = plans[count]
    .map((plan, j) => ({ ...plan, value: plan.value + up.at(-1)![j] + inShortage(problem, outputs[j]) }))
    .reduce((a, b) => (b.value > a.value ? b : a));
  return { value: best.value, steps: stepsOf(best) };
}

/** Moves the corners for as long as that pays, by ever smaller distances. */
function polish(problem: Problem, count: number, rough: Staircase, reach: Point, halvings: number): Staircase {
  let best = rough;
  for (let halved = 0, round = 0; halved < halvings && round < 4 * halvings; round++) {
    const near = (axis: number): number[] =>
      best.steps.flatMap((step) => [-1, 0, 1].map((side) => step[axis] + (side * reach[axis]) / 2 ** halved));
    const next = bestOnLattice(problem, count, near(0), near(1));
    if (next.value - best.value <= 1e-9 * Math.abs(best.value)) halved++;
    if (next.value > best.value) best = next;
  }
  return best;
}

/** The offer of at most `count` steps with the greatest expected profit. The best free curve shows where to look. */
export function bestSteps(problem: Problem, free: Curve, count: number, { grid, refinements }: Effort): Curve {
  const gaps = Math.max(count, Math.ceil(2 * Math.sqrt(grid)));
  const path = pathOf(problem, free);
  const likely = evenlySpaced(0.001, 0.999, gaps).map((share) =>
    clearingPoint(problem, path, problem.shock.quantile(share)),
  );
  const [low, high] = [likely[0], likely[gaps]];
  const candidates = (axis: number): number[] => [
    ...likely.map((point) => point[axis]),
    ...evenlySpaced(low[axis], high[axis], gaps),
  ];
  // A step in the free curve, at a strike or just under a rival's, is a likely place for one here.
  const jumps = path.filter(([price, output], i) => price === path[i + 1]?.[0] && output < path[i + 1][1]);
  const prices = [...candidates(0), ...jumps.map(([price]) => price)];
  const rough = bestOnLattice(problem, count, prices, [...clearOfTies(problem, candidates(1)), ...problem.outputKnots]);
  const reach: Point = [(high[0] - low[0]) / gaps, (high[1] - low[1]) / gaps];
  const { steps } = polish(problem, count, rough, reach, 2 * refinements);
  return steps.flatMap(([price, output], i) => [price, steps[i - 1]?.[1] ?? 0, price, output]);
}
