// Where the locus falls, no offer can follow it. Profit at any one price has a single peak in output, so the best offer
// follows rising runs of the locus, and passes from one to a later one at a constant output. Which runs, and at which
// outputs, is found by dynamic programming over a grid of outputs that is then refined around those chosen.
import type { Curve, Point } from '../../market/curve.js';
import { extent } from '../../math/statistics.js';
import { locus } from './locus.js';
import { along, clearingPoint, evenlySpaced, gridWithin, inShortage, type Problem } from './problem.js';

/** How hard to search. */
export interface Effort {
  /** The gaps in the first grid. */
  readonly grid: number;
  readonly refinements: number;
  /** The straight pieces that stand for the offer between two knots of a curved demand. */
  readonly curvePieces: number;
}

const GAPS_PER_REFINEMENT = 4;

/** Outputs that differ by this share are still told apart by an auction, whatever its rounding. */
const NUDGE = 1e-8;

/** A part of the locus that never falls, with the expected profit from its start to each point. */
interface Run {
  readonly points: readonly Point[];
  readonly earned: readonly number[];
}

/** Where a run first reaches some output. */
interface Meeting {
  readonly run: number;
  /** Expected profit along the run, from its start. */
  readonly onRun: number;
  /** Expected profit at this constant output, from the first run that reaches it. */
  readonly onLevel: number;
}

interface Level {
  readonly meetings: readonly Meeting[];
  /** `onLevel` to the cap and beyond, for an offer that ends here. */
  readonly ending: number;
}

/** The runs that an offer has taken, last first, each with the output at which it joined. */
interface Route {
  readonly run: number;
  readonly joined: number;
  readonly before?: Route;
}

interface Plan {
  readonly value: number;
  readonly route?: Route;
}

const UNREACHED: Plan = { value: -Infinity };

function risingParts(points: readonly Point[]): Point[][] {
  const parts: Point[][] = [[points[0]]];
  for (let i = 1; i < points.length; i++) {
    if (points[i][1] >= points[i - 1][1]) parts.at(-1)!.push(points[i]);
    else if (parts.at(-1)!.length > 1) parts.push([points[i]]);
    else parts[parts.length - 1] = [points[i]];
  }
  return parts;
}

function runOf(problem: Problem, points: readonly Point[]): Run {
  const earned = [0];
  for (let i = 1; i < points.length; i++) earned.push(earned[i - 1] + along(problem, points[i - 1], points[i]));
  return { points, earned };
}

/** The first point of a run with this output, and the index of the corner before it. */
function reach({ points }: Run, output: number): [Point, number] {
  const i = points.findIndex((point) => point[1] >= output);
  if (points[i][1] === output) return [points[i], i];
  const [[fromPrice, from], [toPrice, to]] = [points[i - 1], points[i]];
  return [[Math.min(toPrice, fromPrice + ((output - from) / (to - from)) * (toPrice - fromPrice)), output], i - 1];
}

function levelAt(problem: Problem, runs: readonly Run[], output: number): Level {
  const meetings: Meeting[] = [];
  let last: Point | undefined;
  let onLevel = 0;
  for (const [index, run] of runs.entries()) {
    if (output < run.points[0][1] || output > run.points.at(-1)![1]) continue;
    const [point, corner] = reach(run, output);
    if (last) onLevel += along(problem, last, point);
    meetings.push({ run: index, onRun: run.earned[corner] + along(problem, run.points[corner], point), onLevel });
    last = point;
  }
  // An offer that ends short of the locus's end would gain by offering the rest at the cap.
  if (!last || output < runs.at(-1)!.points.at(-1)![1]) return { meetings, ending: -Infinity };
  return { meetings, ending: onLevel + along(problem, last, [problem.priceCap, output]) + inShortage(problem, output) };
}

/** The best route that changes runs only at these outputs. Its last entry is the end, and names no run. */
function bestRoute(runCount: number, outputs: readonly number[], level: (output: number) => Level): Route {
  // Values leave out `onRun`, so they hold as an offer goes on along its run.
  const plans = new Array<Plan>(runCount).fill(UNREACHED);
  plans[0] = { value: 0, route: { run: 0, joined: 0 } };
  let best = UNREACHED;
  for (const output of outputs) {
    const { meetings, ending } = level(output);
    let leaving = UNREACHED;
    const join = (run: number, gain: number): Plan => ({
      value: leaving.value + gain,
      route: { run, joined: output, before: leaving.route },
    });
    for (const { run, onRun, onLevel } of meetings) {
      const { value, route } = plans[run];
      if (value + onRun - onLevel >= leaving.value) leaving = { value: value + onRun - onLevel, route };
      else plans[run] = join(run, onLevel - onRun);
    }
    if (leaving.value + ending > best.value) best = join(runCount, ending);
  }
  return best.route!;
}

function pointsAlong(runs: readonly Run[], { joined: left, before }: Route): Point[] {
  if (!before) return [];
  const run = runs[before.run];
  const corners = run.points.filter(([, output]) => output >= before.joined && output < left);
  return [...pointsAlong(runs, before), reach(run, before.joined)[0], ...corners, reach(run, left)[0]];
}

/** Against level demand, profit jumps at the output that just meets a listed shock. Both sides of it are tried instead. */
export function clearOfTies({ shock }: Problem, outputs: number[]): number[] {
  return shock.listed ? outputs.flatMap((output) => [output * (1 - NUDGE), output * (1 + NUDGE)]) : outputs;
}

/** The outputs at which shocks clear on each run. An even grid misses them where capacity is ample. */
function likelyOutputs(problem: Problem, parts: readonly Point[][], grid: number): number[] {
  const { shock } = problem;
  const gaps = Math.ceil(((shock.listed ? 4 : 0.5) * grid) / parts.length);
  const shocks = [...new Set(evenlySpaced(0, 1, gaps).map((share) => shock.quantile(share)))];
  const outputs = parts.flatMap((points) => shocks.map((value) => clearingPoint(problem, points, value)[1]));
  return clearOfTies(problem, outputs);
}

/** The offer curve with the greatest expected profit. */
export function bestOffer(problem: Problem, { grid, refinements, curvePieces }: Effort): Curve {
  const parts = risingParts(locus(problem, curvePieces));
  if (parts.length === 1) return parts[0].flat();
  const runs = parts.map((points) => runOf(problem, points));
  const levels = new Map<number, Level>();
  const level = (output: number): Level =>
    levels.get(output) ?? levels.set(output, levelAt(problem, runs, output)).get(output)!;

  const ends = parts.flatMap((points) => [points[0][1], points.at(-1)![1]]);
  const [, top] = extent(ends);
  const even = evenlySpaced(...extent(ends.slice(1, -1)), grid);
  let outputs = gridWithin([...ends, ...even, ...likelyOutputs(problem, parts, grid)], 0, top);
  let route = bestRoute(runs.length, outputs, level);
  for (let round = 0; round < refinements; round++) {
    const finer = [...outputs];
    for (let step = route; step.before; step = step.before) {
      const i = outputs.indexOf(step.joined);
      for (const neighbour of outputs.slice(Math.max(0, i - 1), i + 2)) {
        if (Math.abs(neighbour - step.joined) > 3 * NUDGE * step.joined)
          finer.push(...evenlySpaced(step.joined, neighbour, GAPS_PER_REFINEMENT));
      }
    }
    outputs = gridWithin(finer, 0, top);
    route = bestRoute(runs.length, outputs, level);
  }
  return pointsAlong(runs, route).flat();
}
