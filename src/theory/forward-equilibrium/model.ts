import type { Model, Table } from '../../market/model.js';
import { Samples } from '../../market/settings/samples.js';
import { sum } from '../../math/statistics.js';
import { equilibrium, priceImpact, type Equilibrium, type ForwardMarket } from './equilibrium.js';
import { figuresOf } from './figures.js';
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

/** Siddiqui, "Price-elastic demand in deregulated electricity markets". */
export const forwardEquilibrium: Model<ForwardInput, ForwardResult> = {
  name: 'forward-equilibrium',
  schema,
  solve,
  tables,
  figures: (input, result) => figuresOf(input, marketOf(input), result),
  notReproduced: [
    'The paper prints no numbers, and its figures only illustrate how the curves of the forward market shift. The figures here evaluate its equations for this input, so there is nothing to match them against.',
    'Equation 34 holds only with the definition of β in Appendix D. That of the main text gives a price that does not clear the market.',
  ],
};
