import { freeze } from 'immer';
import { z } from 'zod';
import type { FirmFacts, MemberView } from '../agents/firms/view.js';
import { InputError } from '../errors.js';
import type { Strategy } from '../market/strategy.js';
import type { Random } from '../math/random.js';
import { check } from '../scenario/document/check.js';
import { sourceOf } from '../scenario/document/document.js';
import { misspelt, nearest } from '../scenario/document/nearest.js';
import { isRecord } from '../scenario/document/places.js';
import type { Values } from './define.js';
import { notPlain } from './plain-data.js';
import { trainedStrategy, type Policy } from './policy/trained.js';
import type { Watch } from './time-out/watch.js';

export type AnyStrategy = Strategy<unknown, unknown>;

type Hook = (given: object, memory: unknown, random: Random) => unknown;

const hook = z.custom<Hook>((value) => typeof value === 'function', 'must be a function');

/** What a strategy may say of itself, in a file or in a command's greeting. */
export const traits = {
  memory: z.record(z.string(), z.unknown()).default({}),
  talks: z.array(z.enum(['contracting', 'intermediate', 'real-time'])).optional(),
  steady: z.boolean().optional(),
  financial: z.boolean().optional(),
  readsCurves: z.boolean().optional(),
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

const HOOKS = ['order', 'blockOrders', 'plan', 'learn', 'talk'];

function copyOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  if (Array.isArray(value)) return typeof value[0] === 'number' ? value.slice() : value.map(copyOf);
  const copy: Values = { ...value };
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key]);
  return copy;
}

/** The agents in a firm's view. */
export function membersIn(view: object): readonly MemberView[] | undefined {
  return (view as { own?: Partial<FirmFacts> }).own?.agents;
}

/** What only a single agent can do. */
export function checkFirmTraits<Traits extends Values>(given: Traits, where: string): Traits {
  const key = ['talks', 'talk', 'blockOrders', 'financial'].find((one) => given[one]);
  if (key) throw new InputError(`${where} has \`${key}\`, which a firm cannot use. Give that to one of its agents`);
  return given;
}

/**
 * A view for others' code, through which nothing of the engine's can be changed. What lasts all day is frozen. Curves
 * are copied instead, since frozen lists are several times slower to work with.
 */
export function isolated<Given extends object>(given: Given): Given {
  freeze('today' in given ? given.today : given, true);
  for (const { today } of membersIn(given) ?? []) freeze(today, true);
  return copyOf(given) as Given;
}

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

/** Other keys are the user's own business, but a hook with a slip in its name would never be called. */
function checkSpelling(user: Values, where: string): void {
  const absent = Object.keys(strategySchema.shape).filter((key) => !(key in user));
  for (const [key, value] of Object.entries(user)) {
    const sameSort = absent.filter((one) => HOOKS.includes(one) === (typeof value === 'function'));
    const meant = !(key in strategySchema.shape) && misspelt(key, sameSort);
    if (meant) throw new InputError(`${where} has the key "${key}". Did you mean "${meant}"? If not, rename it`);
  }
}

/** Adds the line of the user's file at which an error arose. */
function located(error: unknown, file: string): unknown {
  const line = error instanceof Error && /^\d+/.exec(error.stack?.split(`${file}:`)[1] ?? '');
  return line ? new Error(`${error.message} (${file} line ${line[0]})`, { cause: error }) : error;
}

/** Checks what a user's file exports, and makes a strategy of it that shares no data with the engine. */
export function adopt(
  exported: unknown,
  where: string,
  given: Values = {},
  agentKind?: string,
  file?: string,
  timed: Watch['timed'] = (call) => call(),
): AnyStrategy {
  const user: unknown = typeof exported === 'function' ? { order: exported } : exported;
  if (isRecord(user) && !('order' in user) && typeof user.act === 'function') {
    const act = user.act.bind(user) as Policy['act'];
    return trainedStrategy(user.layout, (...given) => timed(() => act(...given)), where, agentKind);
  }
  if (!isRecord(user) || typeof user.order !== 'function') {
    throw new InputError(`${where} must have a default export: a function, or an object with an \`order\` function`);
  }
  checkSpelling(user, where);
  const checked = check(strategySchema, sourceOf(user, where, '.'));
  const { kind, settings: defaults, order, blockOrders, plan, learn, talk, ...rest } = checked;
  if (kind !== undefined && kind !== (agentKind ?? kind)) {
    throw new InputError(`${where} is written for the kind "${kind}", but the agent's is "${agentKind}"`);
  }
  if (agentKind === 'firm') checkFirmTraits(checked, where);
  const fault = notPlain(rest.memory, 'memory');
  if (fault) throw new InputError(`${where}: its ${fault}, which a checkpoint cannot hold. Use plain data`);
  const settings = freeze(settingsFrom(defaults, given, where), true);
  function fail(error: unknown): never {
    throw file === undefined ? error : located(error, file);
  }
  const guard = (call?: Hook): Hook | undefined =>
    call &&
    ((view, memory, random) => {
      try {
        const answer = timed(() => call.call(user, { ...isolated(view), settings }, memory, random));
        return answer instanceof Promise ? answer.catch(fail) : answer;
      } catch (error) {
        return fail(error);
      }
    });
  const copied = (made: unknown): unknown => {
    if (Array.isArray(made)) return [...made];
    return isRecord(made) ? Object.fromEntries(Object.entries(made).map(([id, one]) => [id, copied(one)])) : made;
  };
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

/** A strategy from outside the package, and how to let go of it. */
export interface External {
  readonly strategy: AnyStrategy;
  /** Of one that runs on this thread. */
  readonly watch?: Watch;
  close?(): void;
}
