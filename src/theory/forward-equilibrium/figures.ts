import type { Figure } from '../../market/model.js';
import { sum } from '../../math/statistics.js';
import { equilibrium, type Equilibrium, type ForwardMarket, type Supplier } from './equilibrium.js';
import type { ForwardInput } from './schema.js';

const STEPS = 20;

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

/** The equilibria along an axis of elasticity. */
interface Sweep {
  readonly xLabel: string;
  readonly outcomes: readonly (readonly [x: number, Equilibrium])[];
}

function sweep(market: ForwardMarket, xLabel: string, most: number, at: (one: Supplier, x: number) => Supplier): Sweep {
  const xs = Array.from({ length: STEPS + 1 }, (_, i) => (most * i) / STEPS);
  return {
    xLabel,
    outcomes: xs.map((x) => [x, equilibrium({ ...market, retailers: market.retailers.map((one) => at(one, x)) })]),
  };
}

/** Up to twice the slopes given. Where all are 0, they grow by each retailer's size, to a quarter of supply's slope. */
function slopeSweep(market: ForwardMarket, key: 'slope' | 'forwardSlope', xLabel: string): Sweep {
  const { generators, retailers } = market;
  const given = sum(retailers.map((one) => one[key]));
  const size = (one: Supplier): number => (key === 'slope' ? Math.abs(one.demand.mean) : one.forwardDemand);
  const weight = (one: Supplier): number => (given > 0 ? one[key] : size(one));
  const total = sum(retailers.map(weight)) || 1;
  const share =
    sum(retailers.map(size)) / (sum(retailers.map((one) => Math.abs(one.demand.mean) + one.forwardDemand)) || 1);
  const most = 2 * given || (share * sum(generators.map(({ response }) => response))) / 4;
  return sweep(market, xLabel, most, (one, x) => ({ ...one, [key]: (x * weight(one)) / total }));
}

function elasticityFigures(input: ForwardInput, what: string, { xLabel, outcomes }: Sweep): Figure[] {
  const line = (label: string, y: (outcome: Equilibrium) => number): Figure['lines'][number] => ({
    label,
    points: outcomes.map(([x, outcome]) => [x, y(outcome)]),
  });
  const figure = (title: string, yLabel: string, lines: Figure['lines']): Figure => ({
    title: `${title} against ${what}`,
    xLabel,
    yLabel,
    lines,
  });
  const prices = figure('Energy prices', 'Price (per MWh)', [
    line('Expected spot price', (one) => one.expectedSpotPrice),
    line('Forward price', (one) => one.forwardPrice),
  ]);
  const reserve = figure('The reserve price', 'Price (per MW)', [line('Reserve price', (one) => one.reservePrice)]);
  const sales = input.generators.map(({ id }, i) =>
    line(id ?? `Generator ${i + 1}`, (one) => one.generatorForwards[i]),
  );
  const purchases = input.retailers.map(({ id }, j) =>
    line(id ?? `Retailer ${j + 1}`, (one) => one.retailerForwards[j]),
  );
  return [
    prices,
    ...(input.reserveShare > 0 ? [reserve] : []),
    figure('Forward sales', 'Sold by each generator (MW)', sales),
    figure('Forward purchases', 'Bought by each retailer (MW)', purchases),
  ];
}

export function figuresOf(input: ForwardInput, market: ForwardMarket, result: Equilibrium): Figure[] {
  const spot = slopeSweep(market, 'slope', 'Total slope (MW less per unit of spot price)');
  const figures = [reactionFigure(market, result), ...elasticityFigures(input, 'spot elasticity', spot)];
  if (market.retailers.every(({ forwardDemand }) => forwardDemand === 0)) return figures;
  const forward = slopeSweep(market, 'forwardSlope', 'Total forwardSlope (MW less per unit of forward price)');
  return [...figures, ...elasticityFigures(input, 'forward elasticity', forward)];
}
