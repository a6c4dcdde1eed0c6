import { explainRun, type Explanation } from '../../record/replay/explain.js';
import { openRunFolder } from '../../record/folder.js';
import { replayRun } from '../../record/replay/replay.js';
import type { Control } from '../../record/run.js';
import { checkOptions } from '../options.js';
import type { RunResult } from '../run.js';

export interface ReplayOptions extends Control {
  /** Runs the strategies again from the seed, which executes the code in the run's folder. */
  readonly rerun?: boolean;
}

interface ReplayResult extends RunResult {
  /** How many of the days an earlier release ran, if any. They are checked against their own checksums and digest. */
  readonly earlierDays?: number;
}

/** Clears and settles a run's logged messages again. Throws a RunError that names the first difference. */
export async function replay(folder: string, options: ReplayOptions = {}): Promise<ReplayResult> {
  checkOptions('replay', options, ['rerun']);
  return { folder, ...(await replayRun(await openRunFolder(folder), options.rerun ?? false, options)) };
}

/** Who offered what in one interval, who set the price, and what the agents knew and were paid. */
export async function explain(
  folder: string,
  options: { readonly at: string; readonly agent?: string },
): Promise<Explanation> {
  checkOptions('explain', options, ['at', 'agent'], ['at']);
  return explainRun(await openRunFolder(folder), String(options.at), options.agent);
}
