import type { Figure, Model, Table } from '../../market/model.js';
import { Samples } from '../../market/settings/samples.js';
import { sum } from '../../math/statistics.js';
import { equilibrium, priceImpact, type Equilibrium, type ForwardMarket } from './equilibrium.js';
import { callMoments, demandMoments } from './moments.js';
import { schema, type ForwardInput } from './schema.js';

export interface ForwardResult extends Equilibrium {
  /** Where the model's straight lines give demand below zero, which no real customer has. */
  readonly warnings: readonly string[];
}

function marketOf(input: ForwardInput): ForwardMarket {
  const demands = demandMoments(input);
  return {
    generators: input.generators.map(({ size, riskAversion = input.riskAversion.generators }) => ({
      response: size / input.fuelCost,
      riskAversion,
    })),
    retailers: input.retailers.map(({ riskAversion = input.riskAversion.retailers, ...retailer }, j) => ({
      ...retailer,
      demand: demands[j],
      riskAversion,
    })),
    reserveShare: input.reserveShare,
    calls: callMoments(input.reserveCalls),
  };
}

function warningsOf(input: ForwardInput, market: ForwardMarket, found: Equilibrium): string[] {
  // Distributions are checked at their means.
  const lists = input.retailers.map(({ demand }, j) =>
    demand instanceof Samples ? demand.values : [market.retailers[j].demand.mean],
  );
  const impact = priceImpact(market);
  const prices = Array.from({ length: Math.max(...lists.map(({ length }) => length)) }, (_, s) => {
    const surprise = sum(lists.map((list, j) => list[s % list.length] - market.retailers[j].demand.mean));
    return found.expectedSpotPrice + impact * surprise;
  });
  return input.retailers.flatMap(({ slope, forwardDemand, forwardSlope }, j) => [
    ...(prices.some((price, s) => lists[j][s % lists[j].length] < slope * price)
      ? [`retailers.${j} has demand below zero at some spot prices`]
      : []),
    ...(forwardDemand < forwardSlope * found.forwardPrice
      ? [`retailers.${j} has forward demand below zero at the forward price`]
      : []),
  ]);
}

function solve(input: ForwardInput): ForwardResult {
  const market = marketOf(input);
  const found = equilibrium(market);
  return { ...found, warnings: warningsOf(input, market, found) };
}

function tables({ generators, retailers }: ForwardInput, result: ForwardResult): Table[] {
  const { warnings } = result;
  return [
    {
      title: 'Equilibrium',
      columns: ['Figure', 'Value'],
      rows: [
        ['Expected spot price', result.expectedSpotPrice],
        ['Its standard deviation', result.spotPriceSd],
        ['Forward price', result.forwardPrice],
        ['Forward premium', result.forwardPremium],
        ['Reserve price', result.reservePrice],
        ['Reserve, MW', result.reserveQuantity],
        ['Expected consumption, MW', result.expectedConsumption],
      ],
    },
    {
      title: 'Generators',
      columns: ['Generator', 'Sold forward, MW', 'Reserve, MW'],
      rows: generators.map(({ id }, i) => [id ?? i + 1, result.generatorForwards[i], result.generatorReserves[i]]),
    },
    {
      title: 'Retailers',
      columns: ['Retailer', 'Bought forward, MW', 'Expected consumption, MW'],
      rows: retailers.map(({ id }, j) => [id ?? j + 1, result.retailerForwards[j], result.retailerConsumption[j]]),
    },
    ...(warnings.length > 0 ? [{ title: '', columns: ['Warnings'], rows: warnings.map((text) => [text]) }] : []),
  ];
}

/** Total forward sales and purchases against the forward price, with the spot price's distribution held. */
function reactionFigure({ generators, retailers }: ForwardMarket, result: Equilibrium): Figure {
  const { forwardPrice, spotPriceSd } = result;
  const traded = sum(result.generatorForwards);
  const slopeOf = (agents: readonly { riskAversion: number }[]): number =>
    sum(agents.map(({ riskAversion }) => 1 / (riskAversion * spotPriceSd ** 2)));
  const line = (label: string, slope: number): Figure['lines'][number] => ({
    label,
    points: [-0.5, 0.5].map((share) => [
      traded + share * Math.abs(traded),
      forwardPrice + (share * Math.abs(traded)) / slope,
    ]),
  });
  const settledSlope = sum(retailers.map(({ forwardSlope }) => forwardSlope));
  return {
    title: 'The forward market',
    xLabel: 'Forward energy (MW)',
    yLabel: 'Forward price (per MWh)',
    lines: [line('Generators sell', slopeOf(generators)), line('Retailers buy', -slopeOf(retailers) - settledSlope)],
  };
}

function elasticityFigure(market: ForwardMarket): Figure {
  const outcomes = Array.from({ length: 21 }, (_, i) => {
    const factor = i / 10;
    const retailers = market.retailers.map((retailer) => ({
      ...retailer,
      slope: factor * retailer.slope,
      forwardSlope: factor * retailer.forwardSlope,
    }));
    return { factor, ...equilibrium({ ...market, retailers }) };
  });
  const line = (label: string, key: 'expectedSpotPrice' | 'forwardPrice'): Figure['lines'][number] => ({
    label,
    points: outcomes.map((outcome) => [outcome.factor, outcome[key]]),
  });
  return {
    title: 'Prices as demand grows more elastic',
    xLabel: 'Slopes of demand (multiple of those given)',
    yLabel: 'Price (per MWh)',
    lines: [line('Expected spot price', 'expectedSpotPrice'), line('Forward price', 'forwardPrice')],
  };
}

/** Siddiqui, "Price-elastic demand in deregulated electricity markets". */
export const forwardEquilibrium: Model<ForwardInput, ForwardResult> = {
  name: 'forward-equilibrium',
  schema,
  solve,
  tables,
  figures(input, result) {
    const market = marketOf(input);
    return [reactionFigure(market, result), elasticityFigure(market)];
  },
};
