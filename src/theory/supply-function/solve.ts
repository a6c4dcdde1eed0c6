import { InputError } from '../../errors.js';
import { mostAt, pointsOf, type Curve, type Point } from '../../market/curve.js';
import { sum } from '../../math/statistics.js';
import { demandOf } from './demand.js';
import { bestOffer, type Effort } from './ironing.js';
import { clearingPoint, expected, pathOf, problemOf, type Problem } from './problem.js';
import type { SupplyFunctionInput } from './schema.js';
import { shockOf } from './shock.js';
import { bestSteps } from './steps.js';

export interface SupplyFunctionResult {
  /** Per hour, with contracts and their premiums. */
  readonly expectedProfit: number;
  /** What an offer at marginal cost would earn. */
  readonly expectedProfitAtCost: number;
  readonly expectedPrice: number;
  readonly expectedQuantity: number;
  /** The offer at the input's `prices`; at a step, its top. */
  readonly quantities: readonly number[];
  /** Price and quantity under the least and the greatest shock. */
  readonly lowest: Point;
  readonly highest: Point;
  /** The offer as points of price and quantity. */
  readonly curve: readonly Point[];
}

const THOROUGH: Effort = { grid: 512, refinements: 8, curvePieces: 10 };

/** The reported curve leaves out points that lie within this share of its greatest output of a straight line. */
const CURVE_TOLERANCE = { curved: 1e-6, straight: 1e-12 };

function marginalCostOf({ cost, capacity }: SupplyFunctionInput): Curve {
  const curve: number[] = [];
  let from = 0;
  for (const [i, { upTo = Infinity, linear, quadratic }] of cost.entries()) {
    if (from === Infinity) throw new InputError(`cost.${i - 1} needs \`upTo\`. Only the last segment may leave it out`);
    if (upTo <= from) throw new InputError(`cost.${i}.upTo must be above ${from}, where the segment before it ends`);
    if (from < capacity) {
      const [start, before] = [linear + 2 * quadratic * from, curve.at(-2) ?? -Infinity];
      if (start < before - 1e-9 * Math.abs(before)) {
        throw new InputError(`cost.${i} makes marginal cost fall from ${before} to ${start}. It must not fall`);
      }
      const to = Math.min(upTo, capacity);
      curve.push(Math.max(before, start), from, Math.max(before, linear + 2 * quadratic * to), to);
    }
    from = upTo;
  }
  if (from < capacity) throw new InputError(`cost ends at ${from}, short of capacity. Leave out the last \`upTo\``);
  return curve;
}

function soldIn({ type, quantity, side }: SupplyFunctionInput['contracts'][number]): number {
  return (side ? side === 'sold' : type !== 'put') ? quantity : -quantity;
}

export function problemFrom(input: SupplyFunctionInput): Problem {
  return problemOf({
    priceFloor: input.priceFloor,
    priceCap: input.priceCap,
    cost: marginalCostOf(input),
    book: input.contracts.map((contract) => ({ type: contract.type, strike: contract.strike, sold: soldIn(contract) })),
    demand: demandOf(input.residualDemand, input),
    shock: shockOf(input.shock),
  });
}

/** Keeps the ends, and then the point farthest from the line between them, until all are near. */
function thinned(points: readonly Point[], tolerance: number): Point[] {
  const [[fromPrice, from], [toPrice, to]] = [points[0], points.at(-1)!];
  let [farthest, distance] = [0, tolerance];
  for (let i = 1; i < points.length - 1 && toPrice > fromPrice; i++) {
    const off = Math.abs(points[i][1] - from - ((points[i][0] - fromPrice) / (toPrice - fromPrice)) * (to - from));
    if (off > distance) [farthest, distance] = [i, off];
  }
  if (farthest === 0) return [points[0], points.at(-1)!];
  return [...thinned(points.slice(0, farthest + 1), tolerance), ...thinned(points.slice(farthest), tolerance).slice(1)];
}

/** Any offer is as good where no shock clears the market. As in the paper, this one stays level there. */
function levelOutside({ demand, priceKnots }: Problem, path: readonly Point[], least: Point, highest: Point): Curve {
  // A level offer could lie along level demand, and the auction would then take the lowest of those prices.
  const ambiguous = priceKnots.some(
    (price, i) => price < least[0] && demand.at(price) === demand.at(priceKnots[i + 1]),
  );
  const lowest = ambiguous ? path[0] : least;
  const between = path.filter(
    ([price, output]) => price >= lowest[0] && price <= highest[0] && output >= lowest[1] && output <= highest[1],
  );
  return [[path[0][0], lowest[1]], lowest, ...between, highest, [path.at(-1)![0], highest[1]]].flat();
}

export function solveSupplyFunction(input: SupplyFunctionInput): SupplyFunctionResult {
  const problem = problemFrom(input);
  const free = bestOffer(problem, THOROUGH);
  const offer = input.steps ? bestSteps(problem, free, input.steps, THOROUGH) : free;
  const path = pathOf(problem, offer);
  const [lowest, highest] = [0, 1].map((share) => clearingPoint(problem, path, problem.shock.quantile(share)));
  const shown = input.steps ? path.flat() : levelOutside(problem, path, lowest, highest);
  const tolerance = CURVE_TOLERANCE[problem.demand.curved ? 'curved' : 'straight'] * shown.at(-1)!;
  const premiums = sum(input.contracts.map((contract) => soldIn(contract) * contract.premium));
  return {
    expectedProfit: expected(problem, offer) + premiums,
    expectedProfitAtCost: expected(problem, problem.cost) + premiums,
    expectedPrice: expected(problem, offer, (price) => price),
    expectedQuantity: expected(problem, offer, (_price, output) => output),
    quantities: input.prices.map((price) => (price < input.priceFloor ? 0 : mostAt(shown, price))),
    lowest,
    highest,
    curve: thinned(pointsOf(shown), tolerance),
  };
}
