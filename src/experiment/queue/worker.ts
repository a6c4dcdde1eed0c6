import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../errors.js';
import { packageInfo } from '../../scenario/find.js';
import { LIMITS } from '../../scenario/limits.js';
import { createPool } from '../pool.js';
import { checkCount } from '../study.js';
import type { TrialOutcome } from '../trial.js';
import { connect, QUEUE } from './connection.js';
import { createReceiver, jobSchema } from './payload.js';

/** A run that has outlived this many workers is taken to be what kills them. */
const MOST_LOST_WORKERS = 3;

export interface WorkerOptions {
  /** A Redis URL. */
  readonly queue: string;
  /** The number of runs at a time; by default one for each core. */
  readonly workers?: number;
  /** Runs strategies that are files or commands. Anyone who can write to the queue can then run code here. */
  readonly allowCode?: boolean;
  /** Seconds of silence after which this worker's runs go to another; by default 15. */
  readonly lease?: number;
  /** Stops it once the runs under way are done. Without one it never stops. */
  readonly signal?: AbortSignal;
  /** Told when it is ready, and of each run's start and end. */
  readonly onNote?: (message: string) => void;
  readonly onWarning?: (message: string) => void;
}

export interface WorkerResult {
  readonly completed: number;
  readonly failed: number;
}

export async function runWorker(options: WorkerOptions): Promise<WorkerResult> {
  const { workers = availableParallelism(), allowCode = false, lease = 15, onNote, onWarning } = options;
  const { signal = new AbortController().signal } = options;
  checkCount('workers', workers, 1, LIMITS.workers);
  checkCount('lease', lease, 1, 3600);
  const { bullmq, redis, address } = await connect(options.queue, true);
  const { version } = packageInfo();
  const root = mkdtempSync(join(tmpdir(), 'powerpit-worker-'));
  const receive = createReceiver(redis, root);
  // Runs go to threads, which leaves this one free to renew their leases.
  const pool = await createPool(workers);
  const counts = { completed: 0, failed: 0 };

  async function attempt(data: unknown): Promise<TrialOutcome> {
    const job = jobSchema.safeParse(data).data;
    if (job?.version !== version) return { error: `The worker has powerpit ${version}, and the run needs another` };
    return pool.run({ variant: await receive(job), seed: job.seed, warmUp: job.warmUp, allowCode });
  }

  const worker = new bullmq.Worker<unknown, TrialOutcome>(
    QUEUE,
    async ({ name, data }) => {
      onNote?.(`Started ${name}`);
      const outcome = await attempt(data).catch((error: unknown) => ({ error: messageOf(error) }));
      counts['error' in outcome ? 'failed' : 'completed']++;
      onNote?.('error' in outcome ? `Failed ${name}: ${outcome.error}` : `Finished ${name}`);
      return outcome;
    },
    {
      connection: redis,
      concurrency: workers,
      lockDuration: 1000 * lease,
      stalledInterval: 500 * lease,
      maxStalledCount: MOST_LOST_WORKERS,
    },
  );
  // Each attempt to connect again raises the same fault.
  const told = new Set<string>();
  redis.on('ready', () => told.clear());
  worker.on('error', ({ message }) => {
    if (!told.has(message)) onWarning?.(`The queue at ${address} failed, and will be tried again: ${message}`);
    told.add(message);
  });
  try {
    await worker.waitUntilReady();
    onNote?.(`Waiting for runs at ${address}, ${workers} at a time`);
    if (!signal.aborted) await once(signal, 'abort');
    return counts;
  } finally {
    // Without Redis, results cannot be handed in, and waiting for that would never end.
    await worker.close(redis.status !== 'ready');
    redis.disconnect();
    await pool.close();
    rmSync(root, { recursive: true, force: true });
  }
}
