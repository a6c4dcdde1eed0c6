import { freeze } from 'immer';
import { z } from 'zod';
import { InputError } from '../errors.js';
import type { Strategy } from '../market/strategy.js';
import type { Random } from '../math/random.js';
import { check } from '../scenario/check.js';
import { sourceOf } from '../scenario/document.js';
import { nearest } from '../scenario/nearest.js';
import { isRecord } from '../scenario/places.js';
import type { Values } from './authoring.js';
import { notPlain } from './plain.js';

export type AnyStrategy = Strategy<unknown, unknown>;

type Hook = (given: object, memory: unknown, random: Random) => unknown;

const hook = z.custom<Hook>((value) => typeof value === 'function', 'must be a function');

/** What a strategy may say of itself, in a file or in a command's greeting. */
export const traits = {
  memory: z.record(z.string(), z.unknown()).default({}),
  talks: z.array(z.enum(['contracting', 'intermediate', 'real-time'])).optional(),
  steady: z.boolean().optional(),
  financial: z.boolean().optional(),
};

const strategySchema = z.object({
  ...traits,
  kind: z.string().optional(),
  settings: z.record(z.string(), z.unknown()).optional(),
  order: hook,
  blockOrders: hook.optional(),
  plan: hook.optional(),
  learn: hook.optional(),
  talk: hook.optional(),
});

/** A misspelt setting would otherwise do nothing, and a sweep over it would show no effect. */
function settingsFrom(defaults: Values | undefined, given: Values, where: string): Values {
  if (!defaults) return given;
  const known = Object.keys(defaults);
  for (const [key, value] of Object.entries(given)) {
    if (!known.includes(key)) {
      const hint = known.length > 0 ? `Did you mean "${nearest(key, known)}"?` : 'It takes none';
      throw new InputError(`${where} has no setting "${key}". ${hint}`);
    }
    const sort = typeof defaults[key];
    if (['number', 'string', 'boolean'].includes(sort) && typeof value !== sort) {
      throw new InputError(`${where}: its setting "${key}" must be a ${sort}, not ${JSON.stringify(value)}`);
    }
  }
  return { ...defaults, ...given };
}

/**
 * Checks what a user's file exports, and makes a strategy of it. Its views are frozen and its orders copied, so that it
 * cannot change what the engine or another agent holds.
 */
export function adopt(exported: unknown, where: string, given: Values = {}, agentKind?: string): AnyStrategy {
  const user: unknown = typeof exported === 'function' ? { order: exported } : exported;
  if (!isRecord(user) || typeof user.order !== 'function') {
    throw new InputError(`${where} must have a default export: a function, or an object with an \`order\` function`);
  }
  const checked = check(strategySchema, sourceOf(user, where, '.'));
  const { kind, settings: defaults, order, blockOrders, plan, learn, talk, ...rest } = checked;
  if (kind !== undefined && kind !== (agentKind ?? kind)) {
    throw new InputError(`${where} is written for the kind "${kind}", but the agent's is "${agentKind}"`);
  }
  const fault = notPlain(rest.memory, 'memory');
  if (fault) throw new InputError(`${where}: its ${fault}, which a checkpoint cannot hold. Use plain data`);
  const settings = settingsFrom(defaults, given, where);
  const guard = (call?: Hook): Hook | undefined =>
    call && ((view, memory, random) => call.call(user, freeze({ ...view, settings }, true), memory, random));
  const copied = (made: unknown): unknown => (Array.isArray(made) ? [...made] : made);
  const ordered = guard(order)!;
  return {
    ...rest,
    order(view, memory, random) {
      const made = ordered(view, memory, random);
      return made instanceof Promise ? made.then(copied) : copied(made);
    },
    blockOrders: guard(blockOrders),
    plan: guard(plan),
    learn: guard(learn),
    talk: guard(talk),
  } as AnyStrategy;
}
