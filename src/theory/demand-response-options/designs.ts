import { crossing } from '../../math/roots.js';
import { Option, type Margin } from './option.js';
import { bestPurchase, energyCost, expected, highestPrice, type Expectation, type Prospect } from './prospect.js';
import { clearSpot, spotSaving, type Supply } from './spot.js';

/** A reduction of y MW, up to `capacity`, costs linear × y + quadratic × y² an hour. */
export interface Flexibility {
  readonly linear: number;
  readonly quadratic: number;
  readonly capacity: number;
}

/** Power is in MW, and money is per hour. */
export interface Outcome {
  readonly dayAhead: number;
  readonly meanReduction: number;
  /** The system's: energy and disutility. Payments between the two parties cancel. */
  readonly cost: number;
  readonly lseCost: number;
  readonly aggregatorProfit: number;
}

export interface OptionsOutcome extends Outcome {
  readonly strike: number;
  readonly volume: number;
  /** Per MW and hour. */
  readonly premium: number;
}

const VOLUME_STEPS = 32;

function supplyOf({ linear, quadratic, capacity }: Flexibility): Supply {
  return { capacity, price: (reduction) => linear + 2 * quadratic * reduction };
}

function outcomeOf(
  prospect: Prospect,
  { linear, quadratic }: Flexibility,
  dayAhead: number,
  reductions: readonly number[],
  payment: (index: number) => number,
): Outcome {
  const energy = energyCost(prospect, dayAhead, reductions);
  const disutility = expected(prospect, (_, i) => (linear + quadratic * reductions[i]) * reductions[i]);
  const paid = expected(prospect, (_, i) => payment(i));
  return {
    dayAhead,
    meanReduction: expected(prospect, (_, i) => reductions[i]),
    cost: energy + disutility,
    lseCost: energy + paid,
    aggregatorProfit: paid - disutility,
  };
}

/** Where nothing trades, the price is the aggregator's marginal disutility at 0. */
export function spotTrade(state: Expectation, gap: number, seller: Flexibility): { reduction: number; price: number } {
  const { reduction, saving } = clearSpot(state, gap, supplyOf(seller));
  return { reduction, price: reduction > 0 ? saving : seller.linear };
}

/** Proposition 2, which by Theorem 1 is also the market's outcome. */
export function spot(prospect: Prospect, seller: Flexibility): Outcome {
  const dayAhead = bestPurchase(prospect, spotSaving(prospect, supplyOf(seller)));
  const trades = prospect.states.map((state) => spotTrade(state, prospect.load - dayAhead, seller));
  const reductions = trades.map((trade) => trade.reduction);
  return outcomeOf(prospect, seller, dayAhead, reductions, (i) => trades[i].price * reductions[i]);
}

/** Proposition 1. */
export function withoutResponse(prospect: Prospect): Outcome {
  return spot(prospect, { linear: 0, quadratic: 0, capacity: 0 });
}

/** Where a function comes up through 0, and the ends at which it pushes outward. */
function restingPoints(pressure: (x: number) => number, high: number): number[] {
  const points: number[] = [];
  let wasBelow = true;
  for (let step = 0; step <= VOLUME_STEPS; step++) {
    const x = (high * step) / VOLUME_STEPS;
    const below = pressure(x) < 0;
    if (wasBelow && !below) points.push(step === 0 ? 0 : crossing(pressure, x - high / VOLUME_STEPS, x));
    wasBelow = below;
  }
  return wasBelow ? [...points, high] : points;
}

/** Of those that differ only by rounding, the first. */
export function cheapest<T extends Outcome>(outcomes: readonly T[]): T {
  return outcomes.reduce((best, outcome) => (best.cost - outcome.cost > 1e-10 * Math.abs(best.cost) ? outcome : best));
}

/**
 * The equilibrium of Theorem 2, or with a `total` that of Theorem 3. Neither need be the only one, because the
 * aggregator's cost is not convex in the volume. This is the one that costs the system least.
 */
export function options(prospect: Prospect, seller: Flexibility, strike: number, total?: number): OptionsOutcome {
  const option = new Option(prospect, strike);
  const { capacity, price } = supplyOf(seller);
  const ask = ({ chance, call }: Margin): number => chance * price(call) - chance * strike;
  const dearest = highestPrice(prospect.states);
  const useful = total ?? crossing((volume) => price(volume) - dearest, 0, capacity);
  const volumes = restingPoints(
    (volume) => {
      const margin = option.margin(volume, total);
      return ask(margin) - margin.bid;
    },
    Math.min(useful, capacity),
  );
  return cheapest(
    volumes.map((volume) => {
      const margin = option.margin(volume, total);
      // At these corners a range of premiums balances the market, and the aggregator's is reported.
      const cornered = volume < capacity && (volume === 0 || volume === total);
      const premium = cornered ? ask(margin) : margin.bid;
      const reductions = option.reductions(margin.dayAhead, volume);
      const payment = (i: number): number => premium * volume + strike * reductions[i];
      return { strike, volume, premium, ...outcomeOf(prospect, seller, margin.dayAhead, reductions, payment) };
    }),
  );
}
