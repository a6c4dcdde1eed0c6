import type { Model } from '../market/model.js';

/** The models behind `solve`, each loaded only when it is asked for. */
export const models: Readonly<Record<string, () => Promise<Model>>> = {
  'demand-response-programs': async () => (await import('./demand-response-programs/index.js')).demandResponsePrograms,
};
