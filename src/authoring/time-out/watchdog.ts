// The entry point of the thread that keeps the time of the main thread's strategies.
import { parentPort, workerData } from 'node:worker_threads';
import { keepTime, type Overdue } from './watcher.js';

export interface WatchdogData {
  readonly hurry: Int32Array;
  /** Counts the verdicts that the watched thread has taken. */
  readonly taken: Int32Array;
  /** The global function to call before the main thread is broken out of a loop. No other thread can be. */
  readonly hook?: string;
}

const { hurry, taken, hook } = workerData as WatchdogData;

/** A thread that is only waiting takes a message well within this. */
const ANSWER_MS = 300;

async function deliver({ id, message, goesOn }: Overdue): Promise<void> {
  const before = Atomics.load(taken, 0);
  const isStuck = (): boolean => Atomics.wait(taken, 0, before, ANSWER_MS) === 'timed-out' && goesOn();
  parentPort!.postMessage({ id, message });
  if (!hook || !isStuck()) return;
  // The debugger's session opens no port. It is the one way to end a loop and keep its thread.
  const session = new (await import('node:inspector/promises')).Session();
  session.connectToMainThread();
  try {
    const expression = `globalThis[Symbol.for(${JSON.stringify(hook)})](${JSON.stringify(message)}, ${before})`;
    await session.post('Runtime.evaluate', { expression });
    if (isStuck()) await session.post('Runtime.terminateExecution');
  } finally {
    session.disconnect();
  }
}

let delivering: Promise<unknown> | undefined;
keepTime(
  parentPort!,
  (overdue) => void (delivering ??= deliver(overdue).finally(() => (delivering = undefined))),
  hurry,
);
