import { InputError } from '../../errors.js';
import type { CaseRow } from './matpower-file.js';

/** A polynomial above the second degree is followed in this many steps. */
const STEPS = 50;

type Point = readonly [output: number, cost: number];

/** A generator's cost keys. */
export interface Costs {
  readonly noLoadCost: number;
  readonly marginalCost?: number;
  readonly quadraticCost?: number;
  readonly blocks?: readonly { readonly upTo?: number; readonly price: number }[];
}

/** The unit's range in MW, and the output in the case's terms at which the generator's own is 0. */
export interface Range {
  readonly min: number;
  readonly max: number;
  readonly origin: number;
}

const slope = ([x0, y0]: Point, [x1, y1]: Point): number => (y1 - y0) / (x1 - x0);

/** The points on the lower convex hull, and whether any other lies clearly above it. */
function lowerHull(points: readonly Point[]): { hull: Point[]; bent: boolean } {
  const hull: Point[] = [];
  let bent = false;
  for (const point of points) {
    while (hull.length > 1 && slope(hull.at(-2)!, hull.at(-1)!) >= slope(hull.at(-1)!, point)) {
      const [x, y] = hull.pop()!;
      const before = hull.at(-1)!;
      bent ||= y - before[1] - slope(before, point) * (x - before[0]) > 1e-5 * Math.abs(y) + 1e-9;
    }
    hull.push(point);
  }
  return { hull, bent };
}

/** The first and last pieces go on beyond their points, as in MATPOWER. */
export function piecewise(points: readonly Point[], { min, origin }: Range, note: (what: string) => void): Costs {
  const { hull, bent } = lowerHull(points.map(([x, y]) => [x - origin, y]));
  if (bent) note('Costs that are not convex were replaced by their convex hull');
  const pieces = hull.slice(1).map((end, i) => ({ end, price: slope(hull[i], end) }));
  const last = pieces.length - 1;
  const atZero = pieces.find(({ end }, i) => end[0] > 0 || i === last)!;
  return {
    noLoadCost: atZero.end[1] - atZero.price * atZero.end[0],
    blocks: pieces
      .map(({ end, price }, i) => (i === last ? { price } : { upTo: end[0], price }))
      .filter(({ upTo = Infinity }) => upTo > Math.min(0, min - origin)),
  };
}

function polynomial(coefficients: readonly number[], range: Range, note: (what: string) => void): Costs {
  const at = (x: number): number => coefficients.reduce((total, c) => total * x + c, 0);
  const [, linear = 0, quadratic = 0, ...higher] = coefficients.toReversed();
  const { min, max, origin } = range;
  if (quadratic >= 0 && higher.every((c) => c === 0))
    return { noLoadCost: at(origin), marginalCost: linear + 2 * quadratic * origin, quadraticCost: quadratic };
  if (higher.some((c) => c !== 0)) note(`Costs above the second degree are followed in ${STEPS} steps`);
  const outputs = Array.from({ length: STEPS + 1 }, (_, i) => min + (Math.max(1e-3, max - min) * i) / STEPS);
  const points = outputs.map((x): Point => [x, at(x)]);
  return piecewise(points, range, note);
}

/** A row of `gencost` as the keys of a generator. */
export function costsOf(row: CaseRow, range: Range, note: (what: string) => void): Costs {
  const model = row.number(1, 'MODEL');
  const count = row.number(4, 'NCOST');
  if (model !== 1 && model !== 2)
    throw new InputError(`${row.place}: MODEL is ${model}, but must be 1 (piecewise linear) or 2 (polynomial)`);
  const size = model === 1 ? 2 * count : count;
  if (!Number.isInteger(count) || count < (model === 1 ? 2 : 0) || 4 + size > row.length)
    throw new InputError(`${row.place}: NCOST is ${count}, which does not fit the row's ${row.length} columns`);
  const values = Array.from({ length: size }, (_, i) => row.number(5 + i, 'a cost'));
  if (model === 2) return polynomial(values, range, note);
  const given = Array.from({ length: count }, (_, i): Point => [values[2 * i], values[2 * i + 1]]);
  // Units with no range to speak of repeat one point.
  const points = given.filter(([x, y], i) => i === 0 || x !== given[i - 1][0] || y !== given[i - 1][1]);
  if (points.some(([x], i) => i > 0 && x <= points[i - 1][0]))
    throw new InputError(`${row.place}: the outputs of a piecewise linear cost must rise from point to point`);
  return points.length === 1 ? { noLoadCost: points[0][1] } : piecewise(points, range, note);
}

/** The greatest size of its marginal cost. */
export function dearestOf({ marginalCost = 0, quadraticCost = 0, blocks = [] }: Costs, output: number): number {
  const dearest = Math.abs(marginalCost) + 2 * quadraticCost * output;
  return blocks.reduce((most, { price }) => Math.max(most, Math.abs(price)), dearest);
}
