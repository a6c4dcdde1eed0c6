import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel } from 'node:worker_threads';
import { keepTime } from '../authoring/time-out/watcher.js';
import { messageOf, RunError } from '../errors.js';
import { PACKAGE_ROOT } from '../scenario/find.js';
import { isCode } from '../scenario/inputs/code.js';
import { perform, type Task, type Trial } from './perform.js';
import type { TrialOutcome } from './trial.js';
import type { Variant } from './variant.js';

/** Trials by their place in the experiment, and where their outcomes go. */
export interface Batch {
  readonly trials: ReadonlyMap<number, Trial>;
  readonly signal?: AbortSignal;
  record(index: number, outcome: TrialOutcome): void;
}

export interface Pool {
  /** Never rejects: a thread that dies fails its own run only. */
  run(task: Task): Promise<TrialOutcome>;
  close(): Promise<void>;
}

/** Threads that run one function of ./thread.ts. One whose strategy is overdue is ended, and another is started. */
export async function startThreads<Given extends { readonly variant: Variant }, Result>(
  name: 'perform' | 'play',
  threads: number,
): Promise<{ run(task: Given): Promise<Result>; close(): Promise<void> }> {
  const { Piscina } = await import('piscina');
  const pool = new Piscina<object, Result>({
    // Threads cannot load TypeScript, so they use the build even where this file is run from its source.
    filename: pathToFileURL(join(PACKAGE_ROOT, 'dist', 'experiment', 'thread.js')).href,
    name,
    minThreads: threads,
    maxThreads: threads,
    // An idle thread must keep its event loop going, to see the end of the processes that it started.
    atomics: 'disabled',
    // Flags such as --input-type stop a thread from starting.
    execArgv: [],
    // A day's objects then die before they are ever copied, which saves a tenth of the time.
    resourceLimits: { maxYoungGenerationSizeMb: 192 },
  });
  // Raised by a timer that a strategy left behind, after its run was recorded.
  pool.on('error', () => {});
  return {
    run(task) {
      if (!Object.keys(task.variant.files).some(isCode)) return pool.run({ task });
      const { port1, port2: port } = new MessageChannel();
      const stop = new AbortController();
      const { signal } = stop;
      keepTime(port1, ({ message }) => stop.abort(new RunError(message)));
      return pool
        .run({ task, port }, { signal, transferList: [port] })
        .catch((error: unknown) => Promise.reject(signal.reason ?? error))
        .finally(() => port1.close());
    },
    close: () => pool.destroy(),
  };
}

export async function createPool(threads: number): Promise<Pool> {
  const pool = await startThreads<Task, TrialOutcome>('perform', threads);
  const why = (error: unknown): string =>
    error instanceof RunError ? error.message : `The run's thread ended: ${messageOf(error)}`;
  return {
    run: (task) => pool.run(task).catch((error: unknown) => ({ error: why(error) })),
    close: pool.close,
  };
}

async function runInThreads({ trials, signal, record }: Batch, workers: number): Promise<void> {
  if (trials.size === 0) return;
  const threads = Math.min(workers, trials.size);
  const pool = await createPool(threads);
  let stopped = signal?.aborted;
  const stop = (): Promise<void> => {
    stopped = true;
    return pool.close();
  };
  const onAbort = (): void => void stop();
  signal?.addEventListener('abort', onAbort);
  const waiting = trials.entries();
  async function work(): Promise<void> {
    for (const [index, trial] of waiting) {
      if (stopped) return;
      const outcome = await pool.run({ ...trial, allowCode: true });
      if (!stopped) record(index, outcome);
    }
  }
  try {
    await Promise.all(Array.from({ length: threads }, work));
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await stop();
  }
}

/** One at a time, since a function may keep a state of its own. */
async function runHere({ trials, signal, record }: Batch): Promise<void> {
  for (const [index, trial] of trials) {
    if (signal?.aborted) return;
    const outcome = await perform({ ...trial, allowCode: true });
    if (!signal?.aborted) record(index, outcome);
  }
}

/** Runs a batch on this machine. A signal drops the runs under way. */
export async function runLocally(batch: Batch, workers = availableParallelism()): Promise<void> {
  const part = (hosted: boolean): Batch => ({
    ...batch,
    trials: new Map([...batch.trials].filter(([, { variant }]) => Boolean(variant.hosted) === hosted)),
  });
  await runHere(part(true));
  await runInThreads(part(false), workers);
}
