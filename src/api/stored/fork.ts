import { join } from 'node:path';
import { changesOf, changesTable, type Changes } from '../../record/fork/changes.js';
import { defaultFolder, writeWhole } from '../../record/disk.js';
import { openRunFolder } from '../../record/folder.js';
import { forkDay, forkRun } from '../../record/fork/fork.js';
import type { Control } from '../../record/run.js';
import type { Overrides } from '../../scenario/document/overrides.js';
import { checkOptions } from '../options.js';
import { reportOnRun } from './report.js';
import type { RunResult } from '../run.js';

export interface ForkOptions extends Control {
  /** The first day on which the changes hold, such as 2026-01-08. */
  readonly from: string;
  readonly set?: Overrides;
  /** A new or empty folder; by default a new one under runs/out. */
  readonly out?: string;
}

export interface ForkResult extends RunResult {
  readonly changes: Changes;
}

/** The same history up to a date, then changed, under the same weather. It executes the code in the run's folder. */
export async function fork(from: string, options: ForkOptions): Promise<ForkResult> {
  checkOptions('fork', options, ['from', 'set', 'out'], ['from']);
  const original = await openRunFolder(from);
  const day = forkDay(original, options.from);
  const folder = options.out ?? defaultFolder(`${original.scenario.name}-fork`);
  const { run, summary } = await forkRun(original, day, options.set ?? {}, folder, options);
  const changes = changesOf(original, run, day);
  writeWhole(join(folder, 'changes.csv'), changesTable(changes));
  await reportOnRun(run, options);
  return { folder, summary, changes };
}
