import { sum } from '../../math/statistics.js';
import type { CallMoments, DemandMoments } from './moments.js';

export interface Producer {
  /** MW of output per unit of spot price: α / θ in the paper. */
  readonly response: number;
  readonly riskAversion: number;
}

export interface Supplier {
  readonly tariff: number;
  readonly demand: DemandMoments;
  readonly slope: number;
  readonly forwardDemand: number;
  readonly forwardSlope: number;
  readonly riskAversion: number;
}

export interface ForwardMarket {
  readonly generators: readonly Producer[];
  readonly retailers: readonly Supplier[];
  readonly reserveShare: number;
  readonly calls: CallMoments;
}

export interface Equilibrium {
  readonly expectedSpotPrice: number;
  readonly spotPriceSd: number;
  readonly forwardPrice: number;
  /** The forward price less the expected spot price. */
  readonly forwardPremium: number;
  /** Per MW. It covers the energy that is called. */
  readonly reservePrice: number;
  readonly reserveQuantity: number;
  readonly expectedConsumption: number;
  readonly generatorForwards: readonly number[];
  readonly generatorReserves: readonly number[];
  /** Purchases, with the demand that is settled forward. */
  readonly retailerForwards: readonly number[];
  readonly retailerConsumption: readonly number[];
}

/** The rise in spot price for each further MW of demand: equations 8 and 46. */
export function priceImpact({ generators, retailers }: ForwardMarket): number {
  return 1 / (sum(generators.map(({ response }) => response)) + sum(retailers.map(({ slope }) => slope)));
}

/** The price at which a generator sells each further MW of reserve, from equations 16 and 17 with independent calls. */
export function reserveAsk(
  calls: CallMoments,
  riskAversion: number,
  forwardPrice: number,
  meanSquareSpot: number,
): (reserve: number) => number {
  return (reserve) => calls.mean * forwardPrice + riskAversion * calls.variance * meanSquareSpot * reserve;
}

/** The forward market's outcome if the demand that settles forward were to pay `assumed`. */
function outcomeGiven(market: ForwardMarket, assumed: number): Equilibrium {
  const { generators, retailers, calls } = market;
  const impact = priceImpact(market);
  const settled = retailers.map(({ forwardDemand, forwardSlope }) => forwardDemand - forwardSlope * assumed);
  const spot = impact * (sum(retailers.map(({ demand }) => demand.mean)) + sum(settled));
  const consumption = retailers.map(({ demand, slope }, j) => demand.mean - slope * spot + settled[j]);

  const totalVariance = sum(retailers.map(({ demand }) => demand.covariance));
  const scale = sum(retailers.map(({ demand }) => Math.abs(demand.mean)));
  // With a certain price there is nothing to hedge but the quantity that each agent trades.
  const risky = totalVariance > (1e-7 * scale) ** 2;
  const spotVariance = risky ? impact ** 2 * totalVariance : 0;
  const perVariance = (moment: number): number => (risky ? moment / totalVariance : 0);
  const skew = impact * perVariance(sum(retailers.map(({ demand }) => demand.coskew)));

  const reserveQuantity = market.reserveShare * sum(consumption);
  const generatorTolerance = sum(generators.map(({ riskAversion }) => 1 / riskAversion));
  const reserves = generators.map(({ riskAversion }) => reserveQuantity / (riskAversion * generatorTolerance));

  // The positions of least variance: equations 16 and 23 without their terms in the premium.
  const sales = generators.map(({ response }, i) => response * (spot + skew / 2) - calls.mean * reserves[i]);
  const purchases = retailers.map(({ demand, slope, tariff }, j) => {
    const loadPerPrice = risky ? perVariance(demand.covariance) / impact - slope : 0;
    return consumption[j] + (spot - tariff) * loadPerPrice + perVariance(demand.coskew) - slope * skew;
  });

  // Agents share the imbalance by their tolerance of risk. This is the premium over the variance, and stays finite.
  const tolerance = generatorTolerance + sum(retailers.map(({ riskAversion }) => 1 / riskAversion));
  const priceOfRisk = (sum(purchases) - sum(sales)) / tolerance;
  const forwardPrice = spot + priceOfRisk * spotVariance;
  const ask = reserveAsk(calls, 1 / generatorTolerance, forwardPrice, spot ** 2 + spotVariance);
  return {
    expectedSpotPrice: spot,
    spotPriceSd: Math.sqrt(spotVariance),
    forwardPrice,
    forwardPremium: forwardPrice - spot,
    reservePrice: ask(reserveQuantity),
    reserveQuantity,
    expectedConsumption: sum(consumption),
    generatorForwards: generators.map(({ riskAversion }, i) => sales[i] + priceOfRisk / riskAversion),
    generatorReserves: reserves,
    retailerForwards: retailers.map(({ riskAversion }, j) => purchases[j] - priceOfRisk / riskAversion),
    retailerConsumption: consumption,
  };
}

export function equilibrium(market: ForwardMarket): Equilibrium {
  // The forward price falls in a straight line with the one assumed, so two trials find where they agree.
  const atZero = outcomeGiven(market, 0).forwardPrice;
  const trial = atZero || 1;
  const slope = (outcomeGiven(market, trial).forwardPrice - atZero) / trial;
  return outcomeGiven(market, atZero / (1 - slope));
}
