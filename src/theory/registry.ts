import type { Model } from '../market/model.js';

/** The models behind `solve`, each loaded only when it is asked for. */
export const models: Readonly<Record<string, () => Promise<Model>>> = {
  'demand-response-options': async () => (await import('./demand-response-options/index.js')).demandResponseOptions,
  'demand-response-programs': async () => (await import('./demand-response-programs/index.js')).demandResponsePrograms,
  'forward-equilibrium': async () => (await import('./forward-equilibrium/model.js')).forwardEquilibrium,
  'supply-function': async () => (await import('./supply-function/model.js')).supplyFunction,
  'option-bargaining': async () => (await import('./option-bargaining/index.js')).optionBargaining,
};
