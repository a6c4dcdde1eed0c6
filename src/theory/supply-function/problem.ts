import { payoff, type Hedge } from '../../market/contracts.js';
import { admit, area, pointsOf, type Curve, type Point, type PriceLimits } from '../../market/curve.js';
import { crossing } from '../../math/roots.js';
import { clamp } from '../../math/statistics.js';
import type { ResidualDemand } from './demand.js';
import type { Shock } from './shock.js';

/** One contract in one interval. */
export interface Holding {
  readonly type: Hedge['type'];
  readonly strike: number;
  /** MW; negative where it was bought. */
  readonly sold: number;
}

export interface Situation extends PriceLimits {
  /** Marginal cost against output, from 0 MW to capacity. */
  readonly cost: Curve;
  readonly book: readonly Holding[];
  readonly demand: ResidualDemand;
  readonly shock: Shock;
}

/** A situation, and the prices and outputs at which profit or demand bends. Both lists rise, and include the limits. */
export interface Problem extends Situation {
  readonly priceKnots: readonly number[];
  readonly outputKnots: readonly number[];
}

/** Something that depends on where the market clears. */
export type Measure = (price: number, output: number, problem: Problem) => number;

/** The distinct values within a range, and its ends, in rising order. */
export function gridWithin(values: readonly number[], low: number, high: number): number[] {
  return [...new Set([low, high, ...values.filter((value) => value > low && value < high)])].sort((a, b) => a - b);
}

export function evenlySpaced(low: number, high: number, gaps: number): number[] {
  return Array.from({ length: gaps + 1 }, (_, i) => (i === gaps ? high : low + ((high - low) * i) / gaps));
}

export function problemOf(situation: Situation): Problem {
  const { cost, book, demand, priceFloor, priceCap } = situation;
  const strikes = book.filter(({ type }) => type !== 'cfd').map(({ strike }) => strike);
  const outputs = pointsOf(cost).map(([, output]) => output);
  return {
    ...situation,
    priceKnots: gridWithin([...demand.knots, ...strikes], priceFloor, priceCap),
    outputKnots: gridWithin(outputs, 0, outputs.at(-1)!),
  };
}

/** What a book pays its holder per hour, premiums aside. */
export function bookValue(book: readonly Holding[], price: number): number {
  let total = 0;
  for (const { type, strike, sold } of book) total -= sold * payoff(type, strike, price);
  return total;
}

const profit: Measure = (price, output, { cost, book }) =>
  price * output - area(cost, 0, output) + bookValue(book, price);

/** The shock at which the market clears at this point. It never falls along an offer. */
function shockAt({ demand }: Problem, price: number, output: number): number {
  return output - demand.at(price);
}

function partWay(from: Point, to: Point, share: number): Point {
  return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
}

/** Between knots a measure is quadratic in the shock, so three values and the shock's moments give its integral. */
function alongSmooth(problem: Problem, start: Point, end: Point, measure: Measure): number {
  const { shock } = problem;
  const from = shockAt(problem, start[0], start[1]);
  const to = shockAt(problem, end[0], end[1]);
  const width = to - from;
  if (width <= 1e-11 * (Math.abs(from) + end[1])) {
    return (shock.below(to) - shock.below(from)) * measure(start[0], start[1], problem);
  }
  const [mass, rawFirst, rawSecond] = shock.moments(from, to);
  if (mass <= 0) return 0;
  // Rounding must not take the moments of a very short piece outside it.
  const first = clamp(rawFirst, 0, mass * width);
  const second = clamp(rawSecond, (first * first) / mass, first * width);
  const [price, output] = partWay(start, end, 0.5);
  const middle = shockAt(problem, price, output) - from;
  const atStart = measure(start[0], start[1], problem);
  const atMiddle = measure(price, output, problem);
  const slope = (atMiddle - atStart) / middle;
  const bend = ((measure(end[0], end[1], problem) - atMiddle) / (width - middle) - slope) / width;
  return atStart * mass + slope * first + bend * (second - middle * first);
}

/** The part of a measure's mean that comes from the shocks which clear on one straight piece of an offer. */
export function along(problem: Problem, from: Point, to: Point, measure = profit): number {
  const bends: Point[] = [];
  for (const price of from[0] < to[0] ? problem.priceKnots : []) {
    if (price >= to[0]) break;
    if (price > from[0]) bends.push([price, partWay(from, to, (price - from[0]) / (to[0] - from[0]))[1]]);
  }
  for (const output of problem.outputKnots) {
    if (output >= to[1]) break;
    if (output > from[1]) bends.push([partWay(from, to, (output - from[1]) / (to[1] - from[1]))[0], output]);
  }
  const chance = ([price, output]: Point): number => problem.shock.below(shockAt(problem, price, output));
  // Most long pieces lie where no shock reaches.
  if (bends.length > 1 && chance(from) === chance(to)) return 0;
  if (from[0] < to[0] && from[1] < to[1]) bends.sort((a, b) => a[0] - b[0]);
  let total = 0;
  for (const next of bends) {
    total += alongSmooth(problem, from, next, measure);
    from = next;
  }
  return total + alongSmooth(problem, from, to, measure);
}

/** The part that comes from shocks which leave demand unmet at the cap, where `output` is all that is offered. */
export function inShortage(problem: Problem, output: number, measure = profit): number {
  const { priceCap, shock } = problem;
  return (1 - shock.below(shockAt(problem, priceCap, output))) * measure(priceCap, output, problem);
}

/** An offer as a path from no output at the floor to the cap. */
export function pathOf(problem: Problem, offer: Curve): Point[] {
  const points = pointsOf(admit(offer, problem));
  return [[problem.priceFloor, 0], ...points, [problem.priceCap, points.at(-1)?.[1] ?? 0]];
}

/** The mean of a measure over all shocks, given an offer. */
export function expected(problem: Problem, offer: Curve, measure = profit): number {
  const { priceFloor, shock } = problem;
  const path = pathOf(problem, offer);
  let total = shock.below(shockAt(problem, priceFloor, 0)) * measure(priceFloor, 0, problem);
  for (let i = 1; i < path.length; i++) total += along(problem, path[i - 1], path[i], measure);
  return total + inShortage(problem, path.at(-1)![1], measure);
}

/** The price and output at which a path meets residual demand with a given shock. */
export function clearingPoint(problem: Problem, path: readonly Point[], shock: number): Point {
  const excess = ([price, output]: Point): number => shockAt(problem, price, output) - shock;
  const i = path.findIndex((point) => excess(point) >= 0);
  if (i <= 0) return path.at(i)!;
  const at = (share: number): Point => partWay(path[i - 1], path[i], share);
  return at(crossing((share) => excess(at(share)), 0, 1));
}
