import type { TransformOptions, TransformResult } from 'jiti';
import type { ExternalChoice } from '../agents/kit/schema.js';
import { InputError, messageOf } from '../errors.js';
import type { Strategist } from '../scenario/firms.js';
import { isFile } from '../scenario/inputs/code.js';
import type { Source } from '../scenario/document/document.js';
import { readText } from '../data/index.js';
import { adopt, type External } from './adopt.js';
import { openWatch, unlessOverdue, type Watch } from './time-out/watch.js';

// Not written in the import itself: the package's entry depends on this file, and is needed only to hand it on.
const ENTRY = '../index.js';

/** Each file's latest translation. Making it takes longer than a small market's week. */
const translations = new Map<string, { source: string; code: string }>();

/** A file's default export. It is evaluated anew each time, so that no agent or run sees another's variables. */
async function evaluate(filename: string, { timed, untimed }: Watch): Promise<unknown> {
  const [{ createJiti }, powerpit] = await Promise.all([import('jiti'), import(ENTRY) as Promise<object>]);
  const uncached = { moduleCache: false, fsCache: false };
  function transform(options: TransformOptions): TransformResult {
    const { source } = options;
    const key = `${options.async} ${options.filename}`;
    if (translations.get(key)?.source !== source) {
      translations.set(key, { source, code: untimed(() => createJiti(import.meta.url, uncached).transform(options)) });
    }
    return translations.get(key)!;
  }
  const jiti = createJiti(import.meta.url, { ...uncached, transform, virtualModules: { powerpit } });
  const text = readText(filename);
  const load = (async: boolean): unknown =>
    timed(() => jiti.evalModule(text, { filename, async, forceTranspile: true }));
  let module: unknown;
  try {
    module = load(false);
  } catch (error) {
    // The async way allows a top-level await, but leaves imported JavaScript to Node, which evaluates it only once.
    if (!/\bawait\b/.test(`${text} ${messageOf(error)}`)) throw error;
    module = await load(true);
  }
  return (module as { default?: unknown } | undefined)?.default ?? module;
}

/** Undefined for a built-in strategy. */
export async function loadExternal(config: Strategist, source: Source): Promise<External | undefined> {
  if ('name' in config.strategy) return undefined;
  const choice = config.strategy as ExternalChoice;
  const where = `${source.file}: ${config.list}.${config.id}.strategy`;
  if ('command' in choice) return (await import('./command.js')).startCommand(choice, config, source, where);
  if ('function' in choice) return (await import('./command.js')).startFunction(choice, config, where);
  const path = source.locate(choice.file);
  if (!isFile(path)) throw new InputError(`${where}: there is no file ${path}`);
  if (!/\.[cm]?[jt]s$/.test(path)) {
    throw new InputError(
      `${where}: ${path} is neither TypeScript nor JavaScript. For another language write { command: [PROGRAM, ${choice.file}] }`,
    );
  }
  const watch = openWatch(`${config.kind === 'firm' ? 'Firm' : 'Agent'} "${config.id}"`, path, choice.timeout);
  try {
    const exported = await unlessOverdue([watch], () =>
      evaluate(path, watch).catch((error: unknown) => {
        throw new InputError(`${where}: ${path} cannot be loaded: ${messageOf(error)}`);
      }),
    );
    const strategy = adopt(exported, `${where}: ${path}`, choice.settings, config.kind, path, watch.timed);
    return { strategy, watch, close: watch.close };
  } catch (error) {
    watch.close();
    throw error;
  }
}
