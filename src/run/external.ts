import { existsSync } from 'node:fs';
import { freeze } from 'immer';
import type { AgentConfig } from '../agents/kit/kind.js';
import type { ExternalChoice } from '../agents/kit/schema.js';
import { InputError, messageOf } from '../errors.js';
import type { Strategy } from '../market/strategy.js';
import type { Source } from '../scenario/document.js';

export type AnyStrategy = Strategy<unknown, unknown>;

/** A strategy from outside the package, and how to let go of it. */
export interface External {
  readonly strategy: AnyStrategy;
  close?(): void;
}

/** Others' code gets frozen views, so that it cannot change what the engine or another agent holds. */
export function guarded(strategy: AnyStrategy): AnyStrategy {
  const { plan, learn, talk, blockOrders } = strategy;
  const copied = <T>(order: T): T => (Array.isArray(order) ? ([...order] as T) : order);
  return {
    ...strategy,
    memory: strategy.memory ?? {},
    order(view, memory, random) {
      const order = strategy.order(freeze(view, true), memory, random);
      return order instanceof Promise ? order.then(copied) : copied(order);
    },
    blockOrders:
      blockOrders && ((today, memory, random) => blockOrders.call(strategy, freeze(today, true), memory, random)),
    plan: plan && ((today, memory, random) => plan.call(strategy, freeze(today, true), memory, random)),
    learn: learn && ((review, memory, random) => learn.call(strategy, freeze(review, true), memory, random)),
    talk: talk && ((view, memory, random) => talk.call(strategy, freeze(view, true), memory, random)),
  };
}

async function loadFile(path: string, where: string): Promise<AnyStrategy> {
  if (!existsSync(path)) throw new InputError(`${where}: there is no file ${path}`);
  const { createJiti } = await import('jiti');
  const jiti = createJiti(import.meta.url, { moduleCache: false, fsCache: false });
  const exported = await jiti.import(path, { default: true }).catch((error: unknown) => {
    throw new InputError(`${where}: ${path} cannot be loaded: ${messageOf(error)}`);
  });
  const strategy = (typeof exported === 'function' ? { order: exported } : exported) as AnyStrategy | undefined;
  if (typeof strategy?.order !== 'function') {
    throw new InputError(
      `${where}: the default export of ${path} must be a function, or an object with an \`order\` function`,
    );
  }
  return strategy;
}

/** Undefined for a built-in strategy. */
export async function loadExternal(config: AgentConfig, source: Source): Promise<External | undefined> {
  if ('name' in config.strategy) return undefined;
  const choice = config.strategy as ExternalChoice;
  const where = `${source.file}: agents.${config.id}.strategy`;
  if ('command' in choice) throw new InputError(`${where}: commands are not supported`);
  return { strategy: guarded(await loadFile(source.locate(choice.file), where)) };
}
