import { leastAt, mostAt, pointsOf, type Point } from '../../market/curve.js';
import type { Figure, Model, Table } from '../../market/model.js';
import { evenlySpaced, gridWithin } from './problem.js';
import { schema, type SupplyFunctionInput } from './schema.js';
import { problemFrom, solveSupplyFunction, type SupplyFunctionResult } from './solve.js';

function offerRows({ prices, contracts }: SupplyFunctionInput, result: SupplyFunctionResult): Table['rows'] {
  if (prices.length > 0) return prices.map((price, i) => [price, result.quantities[i]]);
  if (result.curve.length <= 30) return result.curve;
  const [low, high] = [result.lowest[0], result.highest[0]];
  const curve = result.curve.flat();
  return gridWithin([...evenlySpaced(low, high, 12), ...contracts.map(({ strike }) => strike)], low, high).flatMap(
    (price) => [...new Set([leastAt(curve, price), mostAt(curve, price)])].map((quantity) => [price, quantity]),
  );
}

function tables(input: SupplyFunctionInput, result: SupplyFunctionResult): Table[] {
  return [
    { title: 'Best offer', columns: ['Price', 'MW'], rows: offerRows(input, result) },
    {
      title: 'Where the market clears',
      columns: ['Case', 'Price', 'MW'],
      rows: [
        ['Least shock', ...result.lowest],
        ['Mean', result.expectedPrice, result.expectedQuantity],
        ['Greatest shock', ...result.highest],
      ],
    },
    {
      title: 'Expected profit',
      columns: ['Offer', 'Per hour'],
      rows: [
        ['Best', result.expectedProfit],
        ['At marginal cost', result.expectedProfitAtCost],
      ],
    },
  ];
}

function figures(input: SupplyFunctionInput, result: SupplyFunctionResult): Figure[] {
  const { cost, demand, shock, priceFloor, priceCap } = problemFrom(input);
  const bare = input.contracts.length > 0 ? solveSupplyFunction({ ...input, contracts: [] }) : undefined;
  // A cap far above any price that clears would flatten the picture.
  const highest = Math.max(result.highest[0], bare?.highest[0] ?? priceFloor);
  const top = highest > priceFloor ? Math.min(priceCap, highest + (highest - priceFloor) / 2) : priceCap;
  const line = (label: string, points: readonly Point[]): Figure['lines'][number] => ({
    label,
    points: points.map(([price, quantity]) => [quantity, price]),
  });
  const upToTop = (points: readonly Point[]): Point[] => [
    ...points.filter(([price]) => price <= top),
    [top, mostAt(points.flat(), top)],
  ];
  const residual = (share: number): Point[] =>
    evenlySpaced(top, priceFloor, 100)
      .map((price): Point => [price, demand.at(price) + shock.quantile(share)])
      .filter(([, quantity]) => quantity >= 0 && quantity <= input.capacity);
  const lines = [
    line('Best offer', upToTop(result.curve)),
    ...(bare ? [line('Best offer without contracts', upToTop(bare.curve))] : []),
    line('Marginal cost', upToTop(pointsOf(cost))),
    line('Residual demand, 1st percentile', residual(0.01)),
    line('Residual demand, 99th percentile', residual(0.99)),
  ].filter(({ points }) => points.length > 0);
  return [{ title: 'Optimal supply curve', xLabel: 'Quantity (MW)', yLabel: 'Price (per MWh)', lines }];
}

/** Anderson and Xu, "Optimal supply functions in electricity markets with option contracts and non-smooth costs". */
export const supplyFunction: Model<SupplyFunctionInput, SupplyFunctionResult> = {
  name: 'supply-function',
  schema,
  solve: solveSupplyFunction,
  tables,
  figures,
};
