import type { Model } from '../../market/model.js';
import { programsFigures } from './figures.js';
import { programsTables } from './present.js';
import { programsSchema, type ProgramsInput } from './schema.js';
import { solvePrograms, type ProgramsResult } from './solve.js';

/** "Harnessing flexible and reliable demand response under customer uncertainties" (e-Energy 2017). */
export const demandResponsePrograms: Model<ProgramsInput, ProgramsResult> = {
  name: 'demand-response-programs',
  schema: programsSchema,
  solve: solvePrograms,
  tables: programsTables,
  figures: programsFigures,
  notReproduced: [
    "The paper's loads and wind are not shipped, so its sums of money are not reproduced.",
    'It gives the bounds of its normal discomfort, but not the spread. Its finding that PRED and LIN cost at most 10% more than OPT holds only where that spread is small.',
    'Its saving of 7 to 8% from LIN+ at a commitment of 0.8 is not reproduced. With its costs and bounds, and synthetic loads, LIN+ costs more than LIN there at every spread tried from 0 to 1.',
    'Its figure 5, of convergence, has no counterpart, since prices move by another rule here. Its figure 7, against wind capacity, is not drawn.',
  ],
};
