import { InputError } from '../errors.js';
import { isRecord } from '../scenario/document/places.js';

/** Every function takes these, so that one set of them can be handed to all. */
export const CONTROL = ['onProgress', 'onWarning', 'signal'];

export const SCENARIO_OPTIONS = ['start', 'days', 'seed', 'set'] as const;

/** In JavaScript a misspelt option would do nothing, and the result would look right. */
export function checkOptions<Options extends object>(
  name: string,
  options: Options,
  known: readonly (keyof Options & string)[],
  required: readonly (keyof Options & string)[] = [],
): void {
  if (!isRecord(options)) throw new InputError(`${name} takes its options as an object, with ${known.join(', ')}`);
  const all = [...known, ...CONTROL];
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined || all.includes(key)) continue;
    throw new InputError(`${name} has no option "${key}". It takes ${all.join(', ')}`);
  }
  const missing = required.find((key) => options[key] === undefined);
  if (missing) throw new InputError(`${name} needs the option "${missing}"`);
}

/** One id or several, each once. */
export function idsOf(given: string | readonly string[] = []): string[] {
  return [...new Set([given].flat().map((id) => String(id).normalize()))];
}
