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
};
