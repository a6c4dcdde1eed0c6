import type { Model } from '../market/model.js';

/** The models behind `solve`, each loaded only when it is asked for. */
export const models: Readonly<Record<string, () => Promise<Model>>> = {};
