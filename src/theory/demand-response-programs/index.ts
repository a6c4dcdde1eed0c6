import type { Model } from '../../market/model.js';
import { programsFigures, programsTables } from './present.js';
import { programsSchema, type ProgramsInput } from './schema.js';
import { solvePrograms, type ProgramsResult } from './solve.js';

/** "Harnessing flexible and reliable demand response under customer uncertainties" (e-Energy 2017). */
export const demandResponsePrograms: Model<ProgramsInput, ProgramsResult> = {
  name: 'demand-response-programs',
  schema: programsSchema,
  solve: solvePrograms,
  tables: programsTables,
  figures: programsFigures,
};
