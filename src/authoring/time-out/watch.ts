// The side of a time-out that is on the strategy's own thread.
import { executionAsyncId } from 'node:async_hooks';
import { writeSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread, Worker, type MessagePort } from 'node:worker_threads';
import { RunError } from '../../errors.js';
import { PACKAGE_ROOT } from '../../scenario/find.js';
import type { WatchdogData } from './watchdog.js';
import { AWAITED, IDLE, RUNNING, stateOf, type Watched } from './watcher.js';

export interface Watch {
  /** Calls the user's code against the clock. */
  timed<T>(call: () => T): T;
  /** Stops the clock for work of our own within such a call. */
  untimed<T>(work: () => T): T;
  /** Set by whoever waits for the strategy. */
  onOverdue?: (error: RunError) => void;
  close(): void;
}

const HOOK = 'powerpit.beforeBreak';
const sharedCell = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** Any thread may set this to 1 when the user asks to stop. A strategy that is stuck is then not waited for. */
export const hurry = sharedCell();

const open = new Map<number, Watched & { readonly watch: Watch }>();
let watcher: Pick<MessagePort, 'postMessage'> | undefined;
let count = 0;

export const isWatching = (): boolean => open.size > 0;

/** A pool keeps its threads' time itself, and ends one that is overdue. */
export function setWatcher(port: MessagePort | undefined): void {
  watcher = port;
}

/** Node does not survive a break out of a timer's callback, or out of code that async hooks follow. */
function exitIfUnbreakable(message: string): void {
  if (executionAsyncId() === 0) return;
  writeSync(2, `Error: ${message}\n`);
  process.exit(1);
}

function startWatchdog(): Worker {
  const workerData: WatchdogData = { hurry, taken: sharedCell(), hook: isMainThread ? HOOK : undefined };
  // Threads cannot load TypeScript, so this is the build even where this file is run from its source.
  const thread = new Worker(join(PACKAGE_ROOT, 'dist', 'authoring', 'watchdog.js'), { workerData, execArgv: [] });
  function beforeBreak(message: string, taken: number): void {
    if (Atomics.load(workerData.taken, 0) !== taken) return;
    exitIfUnbreakable(message);
    // After the break nothing else may keep the process alive until the verdict is taken.
    thread.ref();
  }
  Object.assign(globalThis, { [Symbol.for(HOOK)]: beforeBreak });
  thread.on('message', ({ id, message }: { id: number; message: string }) => {
    thread.unref();
    Atomics.add(workerData.taken, 0, 1);
    Atomics.notify(workerData.taken, 0);
    open.get(id)?.watch.onOverdue?.(new RunError(message));
  });
  thread.on('error', ({ message }) => process.emitWarning(`Strategies in files have no time-out here: ${message}`));
  thread.unref();
  return thread;
}

export function openWatch(who: string, file: string, seconds: number): Watch {
  const cell = sharedCell();
  const watched = { id: count++, cell, seconds, who, file };
  const port = (watcher ??= startWatchdog());
  port.postMessage(watched);
  const mark = (state: number): number => Atomics.store(cell, 0, (((cell[0] | 3) + 1) | state) & 0x3fffffff);
  const watch: Watch = {
    timed(call) {
      mark(RUNNING);
      let answer;
      try {
        return (answer = call());
      } finally {
        const awaited = mark(answer instanceof Promise ? AWAITED : IDLE);
        if (answer instanceof Promise) {
          const settle = (): unknown => cell[0] === awaited && mark(IDLE);
          answer.then(settle, settle);
        }
      }
    },
    untimed(work) {
      const before = cell[0];
      mark(IDLE);
      try {
        return work();
      } finally {
        Atomics.store(cell, 0, before);
      }
    },
    close() {
      if (open.delete(watched.id)) port.postMessage(watched.id);
    },
  };
  open.set(watched.id, { ...watched, watch });
  return watch;
}

/** Does work that calls watched strategies, and rejects if one of them is overdue. */
export function unlessOverdue<T>(watches: readonly Watch[], work: () => Promise<T>): Promise<T> {
  if (watches.length === 0) return work();
  return new Promise((resolve, reject) => {
    for (const watch of watches) watch.onOverdue = reject;
    // Breaking a loop drops the stack beneath it, which must not be the caller's.
    Promise.resolve().then(work).then(resolve, reject);
  });
}

/** For when nothing is left that could settle a promise. Says whether a strategy was waited for. */
export function failAwaited(): boolean {
  const stranded = [...open.values()].find(({ cell }) => stateOf(cell[0]) === AWAITED);
  if (!stranded) return false;
  const { who, file, watch } = stranded;
  watch.onOverdue?.(new RunError(`${who} failed: its strategy ${file} returned a promise that never settles`));
  watch.close();
  return true;
}
