import { argMin } from '../../math/roots.js';
import {
  cheapest,
  options,
  spot,
  spotTrade,
  withoutResponse,
  type Flexibility,
  type OptionsOutcome,
  type Outcome,
} from './designs.js';
import type { Parameters } from './fit.js';
import { highestPrice, type Prospect } from './prospect.js';
import type { Input } from './schema.js';
import { uncertaintyOf } from './uncertainty.js';

export interface SymmetricOutcome extends OptionsOutcome {
  readonly total: number;
}

export interface Result {
  readonly fitted?: Parameters;
  readonly withoutResponse: Outcome;
  /** Its lists follow the input's `states`. */
  readonly spot: Outcome & { readonly reductions: readonly number[]; readonly prices: readonly number[] };
  readonly options: OptionsOutcome;
  readonly symmetricOptions: SymmetricOutcome;
  /** At the strike that costs the system least. */
  readonly bestOptions: OptionsOutcome;
  /** At the total that costs the system least, given the strike. */
  readonly bestSymmetricOptions: SymmetricOutcome;
  /** From a strike of 0 to one at which nothing is exercised. */
  readonly strikeCurve: {
    readonly options: readonly OptionsOutcome[];
    readonly symmetricOptions: readonly SymmetricOutcome[];
  };
}

/** Cells of the information state: few for curves and searches, and many for the designs that are reported. */
const [COARSE, FINE] = [300, 5000];
const CURVE_STEPS = 40;
const SEARCH_STEPS = 20;

export function evenly(low: number, high: number, steps: number): number[] {
  return Array.from({ length: steps + 1 }, (_, i) => low + ((high - low) * i) / steps);
}

/** Costs may have several dips and flat stretches, so the search only narrows in around the best of a scan. */
function cheapestIn<T extends Outcome>(low: number, high: number, outcome: (x: number) => T): T {
  if (low === high) return outcome(low);
  const points = evenly(low, high, SEARCH_STEPS);
  const tried = points.map(outcome);
  const best = tried.indexOf(cheapest(tried));
  const [from, to] = [points[best - 1] ?? low, points[best + 1] ?? high];
  // All trials are kept, because at a jump in cost the last one may lie on the dear side.
  argMin((share) => tried[tried.push(outcome(from + share * (to - from))) - 1].cost, 0, 1, 1e-3);
  return cheapest(tried);
}

export function sellerOf({ disutility, capacity = Infinity, load }: Input): Flexibility {
  return { ...disutility, capacity: Math.min(capacity, load) };
}

export function solve(input: Input): Result {
  const { load, dayAheadPrice } = input;
  const seller = sellerOf(input);
  const uncertainty = uncertaintyOf(input, load);
  const prospect = (cells: number, strike?: number): Prospect => {
    return { load, dayAheadPrice, continuous: uncertainty.continuous, states: uncertainty.states(cells, strike) };
  };
  const plain = (cells: number, strike: number): OptionsOutcome => options(prospect(cells, strike), seller, strike);
  const symmetric = (seen: Prospect, strike: number, total: number): SymmetricOutcome => {
    return { total, ...options(seen, seller, strike, total) };
  };

  const whole = prospect(FINE);
  const alone = withoutResponse(whole);
  const market = spot(whole, seller);
  const tradeAt = (s: number): ReturnType<typeof spotTrade> =>
    spotTrade(uncertainty.at(s), load - market.dayAhead, seller);
  const trades = input.states.map(tradeAt);

  // Theorem 4 puts the best strike among the marginal disutilities, which may be a narrow part of all strikes.
  const dearest = highestPrice([uncertainty.at(0), uncertainty.at(1), ...whole.states]);
  const firstCost = Math.min(dearest, Math.max(0, seller.linear));
  const lastCost = Math.min(dearest, Math.max(firstCost, seller.linear + 2 * seller.quadratic * seller.capacity));
  const search = (cells: number): OptionsOutcome =>
    cheapest([
      cheapestIn(firstCost, lastCost, (strike) => plain(cells, strike)),
      cheapestIn(0, dearest, (strike) => plain(cells, strike)),
    ]);
  const rough = search(COARSE);
  const checked = plain(FINE, rough.strike);
  // The best strike can lie where one equilibrium gives way to another, and few cells may put it on the wrong side.
  const found = checked.cost - rough.cost > 1e-5 * Math.abs(rough.cost) ? search(FINE) : checked;
  const given = input.strike === undefined ? [] : [plain(FINE, input.strike)];
  const bestOptions = cheapest([found, ...given]);
  const [chosen = bestOptions] = given;

  const { strike } = chosen;
  const total = input.total ?? alone.dayAhead;
  const [coarse, fine] = [prospect(COARSE, strike), prospect(FINE, strike)];
  const symmetricOptions = symmetric(fine, strike, total);
  const totals = [
    cheapestIn(0, load, (tried) => symmetric(coarse, strike, tried)).total,
    Math.min(load, chosen.dayAhead + chosen.volume),
  ];

  const curve = evenly(0, dearest, CURVE_STEPS).map((at) => ({ at, seen: prospect(COARSE, at) }));
  return {
    fitted: uncertainty.fitted,
    withoutResponse: alone,
    spot: { ...market, reductions: trades.map((one) => one.reduction), prices: trades.map((one) => one.price) },
    options: chosen,
    symmetricOptions,
    bestOptions,
    bestSymmetricOptions: cheapest([symmetricOptions, ...totals.map((tried) => symmetric(fine, strike, tried))]),
    strikeCurve: {
      options: curve.map(({ at, seen }) => options(seen, seller, at)),
      symmetricOptions: curve.map(({ at, seen }) => symmetric(seen, at, total)),
    },
  };
}
