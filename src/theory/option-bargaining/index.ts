import type { Model, Table } from '../../market/model.js';
import { loadSolver } from '../../math/solver.js';
import { bargain, type BargainingResult } from './bargain.js';
import { figuresOf } from './figures.js';
import { bargainingSchema, type BargainingInput } from './schema.js';
import { Study } from './study.js';

function tablesOf({ option }: BargainingInput, result: BargainingResult): Table[] {
  const sides = { ALCE: result.alce, AEV: result.aev };
  const terms: Table = {
    title: result.deal ? `A ${option.type} option is agreed` : `No deal: ${result.reason}`,
    columns: ['Term', 'Value'],
    rows: [
      ['Quantity (MWh)', result.quantity],
      ['Strike (per MWh)', option.strike],
      ['Premium (per day)', result.premium],
      ['Surplus (per day)', result.surplus],
      ['Strike threshold (per MWh)', result.strikeThreshold],
      ['Probability of exercise', result.exerciseProbability],
    ],
  };
  const costs: Table = {
    title: `Expected daily cost over ${result.scenarios} price scenarios`,
    columns: ['Side', 'Without', 'With', 'Gain', 'Largest quantity (MWh)'],
    rows: Object.entries(sides).map(([name, side]) => [name, side.without, side.with, side.gain, side.largestQuantity]),
  };
  const notes: Table = { title: 'Warnings', columns: ['Note'], rows: result.warnings.map((warning) => [warning]) };
  return notes.rows.length > 0 ? [terms, costs, notes] : [terms, costs];
}

export const optionBargaining: Model<BargainingInput, BargainingResult> = {
  name: 'option-bargaining',
  schema: bargainingSchema,
  solve: async (input) => bargain(new Study(await loadSolver(), input), input),
  tables: tablesOf,
  figures: async (input, result) => figuresOf(new Study(await loadSolver(), input), input, result),
  notReproduced: [
    'The paper prints neither its prices nor its loads, so its sums of money are not reproduced: a surplus of 52.65 a day, and a strike threshold of 55. Only the shapes of its figures 2 to 4 can be compared.',
    "Its figure 3 sets a plain and a swing option side by side, and its figure 4 has the premium against the quantity at α = 0.2. This page has the input's option and α only.",
  ],
};
