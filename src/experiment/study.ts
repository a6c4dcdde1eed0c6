import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, RunError } from '../errors.js';
import { diskFault, writeWhole } from '../record/disk.js';
import { hashOf } from '../record/folder.js';
import type { Control } from '../record/run.js';
import { packageInfo } from '../scenario/find.js';
import { LIMITS } from '../scenario/limits.js';
import { openJournal, type Journal } from './journal.js';
import type { Trial } from './perform.js';
import { runLocally, type Batch } from './pool.js';
import type { TrialOutcome } from './trial.js';

const AGAIN = 'Give the same command and --out again to go on';
const MOST_WARNINGS = 5;

/** What a sweep and a comparison have in common. */
export interface StudyOptions extends Control {
  /** The number of seeds: the scenario's own and those that follow it. */
  readonly seeds?: number;
  /** Days at the start of each run that are simulated but not measured. */
  readonly warmUp?: number;
  /** A new or empty folder, or one in which the same experiment was interrupted; by default a new one under runs/out. */
  readonly out?: string;
  /** The number of threads; by default one for each core. */
  readonly workers?: number;
  /** A Redis URL. The runs are then left to `worker` processes. */
  readonly queue?: string;
}

/** Many runs, and what is made of them. */
export interface Study<Result> {
  /** Names the files of results. */
  readonly kind: 'sweep' | 'compare';
  readonly folder: string;
  /** Undefined stands for a run that cannot be made. */
  readonly trials: readonly (Trial | undefined)[];
  /** Whatever else shapes the result. */
  readonly design: unknown;
  conclude(outcomes: readonly (TrialOutcome | undefined)[]): Result;
  table(result: Result): string;
}

export function checkCount(name: string, value: number | undefined, least: number, most: number): void {
  if (value !== undefined && !(Number.isInteger(value) && value >= least && value <= most)) {
    throw new InputError(`${name} is ${value}, but must be a whole number from ${least} to ${most}`);
  }
}

/** Refuses options that make no sense, and an experiment too large to hold, before anything is loaded. */
export function checkStudy(options: StudyOptions, variants: number, seeds: number, agents = 1): void {
  checkCount('seeds', seeds, 1, LIMITS.sweepRuns);
  checkCount('warm-up', options.warmUp, 0, LIMITS.days);
  checkCount('workers', options.workers, 1, LIMITS.workers);
  if (options.queue !== undefined && options.workers !== undefined) {
    throw new InputError('--workers has no effect with --queue. Give it to each `powerpit worker` instead');
  }
  const most = Math.min(LIMITS.sweepRuns, Math.floor(LIMITS.sweepProfits / Math.max(1, agents)));
  if (variants * seeds > most) {
    const size = most < LIMITS.sweepRuns ? ` with ${agents} agents` : '';
    throw new InputError(`This makes ${variants * seeds} runs, but the limit${size} is ${most}. Split it into parts`);
  }
}

/** Runs the trials that the journal lacks. Failures are not written down, so that they are tried again next time. */
async function runMissing(
  missing: Batch['trials'],
  journal: Journal,
  options: StudyOptions,
): Promise<Map<number, TrialOutcome>> {
  const failures = new Map<number, TrialOutcome>();
  const total = journal.done.size + missing.size;
  const finished = (): number => journal.done.size + failures.size;
  const batch: Batch = {
    trials: missing,
    signal: options.signal,
    record(index, outcome) {
      if ('error' in outcome) failures.set(index, outcome);
      else journal.add(index, outcome);
      options.onProgress?.(finished(), total);
    },
  };
  options.onProgress?.(finished(), total);
  if (options.queue === undefined) await runLocally(batch, options.workers);
  else await (await import('./queue/submit.js')).runOnQueue(batch, options.queue, journal.id, options.onWarning);
  if (finished() < total) throw new RunError(`Stopped after ${journal.done.size} of ${total} runs. ${AGAIN}`);
  return failures;
}

function passOnWarnings({ done }: Journal, { onWarning }: StudyOptions): void {
  const warnings = [...new Set([...done.values()].flatMap((measures) => measures.warnings))].sort();
  for (const warning of warnings.slice(0, MOST_WARNINGS)) onWarning?.(warning);
}

function checkQueueFiles(trials: readonly (Trial | undefined)[]): void {
  const variants = new Set(trials.flatMap((trial) => trial?.variant ?? []));
  for (const path of new Set([...variants].flatMap(({ files }) => Object.values(files).map((file) => file.path)))) {
    if (statSync(path).size > LIMITS.queueFileBytes) {
      const most = LIMITS.queueFileBytes / 2 ** 20;
      throw new InputError(`${path} is larger than the ${most} MiB that a queue can carry. Run without --queue`);
    }
  }
}

export async function runStudy<Result>(study: Study<Result>, options: StudyOptions): Promise<Result> {
  const { kind, folder, trials, design } = study;
  if (options.queue !== undefined && trials.some((trial) => trial?.variant.hosted)) {
    throw new InputError('A Python function cannot be sent to a queue. Make the strategy a command, or use no queue');
  }
  if (options.queue !== undefined) checkQueueFiles(trials);
  // A queue that cannot be reached should leave no folder behind.
  if (options.queue !== undefined) await (await import('./queue/connection.js')).checkQueue(options.queue);
  const plan = trials.map((trial) => trial && [trial.variant.id, trial.seed, trial.warmUp]);
  const [table, json] = [join(folder, `${kind}.csv`), join(folder, `${kind}.json`)];
  let journal: Journal | undefined;
  try {
    journal = openJournal(folder, hashOf(JSON.stringify([packageInfo().version, kind, design, plan])));
    const { done } = journal;
    const missing = new Map(trials.flatMap((trial, i) => (trial && !done.has(i) ? [[i, trial] as const] : [])));
    if (done.size > 0) options.onWarning?.(`${folder} already holds ${done.size} of these runs, which are kept.`);
    let failures = new Map<number, TrialOutcome>();
    if (missing.size > 0) {
      for (const path of [table, json]) rmSync(path, { force: true });
      failures = await runMissing(missing, journal, options);
    }
    passOnWarnings(journal, options);
    const result = study.conclude(trials.map((_, i) => done.get(i) ?? failures.get(i)));
    if (!existsSync(table)) writeWhole(table, study.table(result));
    if (!existsSync(json)) writeWhole(json, `${JSON.stringify(result, null, 1)}\n`);
    return result;
  } catch (error) {
    const fault = diskFault(error);
    throw fault ? new RunError(`Cannot write to ${folder}: ${fault}. ${AGAIN}`) : error;
  } finally {
    journal?.close();
  }
}
