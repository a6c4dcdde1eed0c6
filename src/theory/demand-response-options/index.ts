import type { Model } from '../../market/model.js';
import { figures, tables } from './display.js';
import { schema, type Input } from './schema.js';
import { solve, type Result } from './solve.js';

/** Muthirayan, Kalathil, Li, Poolla and Varaiya, "Selling demand response using options". */
export const demandResponseOptions: Model<Input, Result> = {
  name: 'demand-response-options',
  schema,
  solve,
  tables,
  figures,
  notReproduced: [
    'The paper does not print its distributions. Those of the shipped example are fitted to its figures, so their agreement is no independent check.',
    'It finds symmetric options cheaper than plain ones at every strike, and does not give their total. In the shipped example, at the default total, they are dearer at nearly all strikes.',
  ],
};
