import { setTimeout } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { messageOf, RunError } from '../../errors.js';
import { diskFault } from '../../record/disk.js';
import { packageInfo } from '../../scenario/find.js';
import type { Batch } from '../pool.js';
import type { TrialOutcome } from '../trial.js';
import { connect, QUEUE } from './connection.js';
import { KEEP_SECONDS, sendVariants, storeOf, type Job } from './payload.js';

const POLL_MS = 100;
const PATIENCE_MS = 5000;
const JOBS_AT_ONCE = 500;

type Jobs = Queue<Job, TrialOutcome>;

/** The runs that are still out, by their job's id. */
type Pending = Map<string, number>;

/** A run's job always has the same id, so one that an earlier attempt left in the queue is not added twice. */
async function addJobs(queue: Jobs, experiment: string, { trials }: Batch): Promise<Pending> {
  const { version } = packageInfo();
  const kept = { age: KEEP_SECONDS };
  const jobs = [...trials].map(([index, { variant, seed, warmUp }]) => ({
    name: `run ${index + 1}`,
    data: { version, experiment, variant: variant.id, seed, warmUp },
    opts: { jobId: `${experiment}-${index}`, removeOnComplete: kept, removeOnFail: kept },
  }));
  for (let i = 0; i < jobs.length; i += JOBS_AT_ONCE) await queue.addBulk(jobs.slice(i, i + JOBS_AT_ONCE));
  return new Map([...trials.keys()].map((index, i) => [jobs[i].opts.jobId, index]));
}

/** Records the jobs that have ended, and only then takes them off the queue. */
async function collect(queue: Jobs, pending: Pending, { record }: Batch): Promise<void> {
  for (const id of await queue.getRanges(['completed', 'failed'], 0, -1)) {
    const job = pending.has(id) ? await queue.getJob(id) : undefined;
    if (!job) continue;
    record(pending.get(id)!, job.returnvalue ?? { error: `No worker could finish it: ${job.failedReason}` });
    pending.delete(id);
    await queue.remove(id);
  }
}

async function follow(queue: Jobs, pending: Pending, batch: Batch, onIdle: () => void): Promise<void> {
  const total = pending.size;
  let deadline = Date.now() + PATIENCE_MS;
  while (pending.size > 0 && !batch.signal?.aborted) {
    await setTimeout(POLL_MS);
    const { active, waiting } = await queue.getJobCounts('active', 'waiting');
    await collect(queue, pending, batch);
    if (pending.size > 0 && active + waiting === 0) throw new Error(`${pending.size} jobs have gone from the queue`);
    if (active > 0 || pending.size < total) deadline = Infinity;
    if (Date.now() > deadline) {
      deadline = Infinity;
      onIdle();
    }
  }
}

/** Leaves a batch to the workers of a queue, and waits for them. A signal withdraws the runs that none has begun. */
export async function runOnQueue(
  batch: Batch,
  url: string,
  experiment: string,
  warn?: (message: string) => void,
): Promise<void> {
  const { bullmq, redis, address } = await connect(url);
  const queue: Jobs = new bullmq.Queue(QUEUE, { connection: redis });
  // The same fault also rejects the call that is under way.
  queue.on('error', () => {});
  try {
    await sendVariants(redis, experiment, new Set([...batch.trials.values()].map((trial) => trial.variant)));
    const pending = await addJobs(queue, experiment, batch);
    await follow(queue, pending, batch, () =>
      warn?.(`No worker has taken a run yet. Start one with: powerpit worker --queue ${address}`),
    );
    await collect(queue, pending, batch);
    await Promise.all([...pending.keys()].map((id) => queue.remove(id)));
    if (pending.size === 0) await redis.del(storeOf(experiment));
  } catch (error) {
    if (error instanceof RunError || (diskFault(error) && redis.status === 'ready')) throw error;
    throw new RunError(
      `The queue at ${address} failed: ${messageOf(error)}\nFinished runs are kept. Give the same command and --out again to go on`,
    );
  } finally {
    await queue.close().catch(() => {});
    if (redis.status !== 'end') redis.disconnect();
  }
}
