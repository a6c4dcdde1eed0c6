import { join } from 'node:path';
import { InputError, RunError } from '../../errors.js';
import { diffFiles, diffOf, openSide, type Diff } from '../../record/diff/diff.js';
import { claimFolder, defaultFolder, diskFault, writeWhole } from '../../record/disk.js';
import type { Control } from '../../record/run.js';
import { checkOptions } from '../options.js';
import { writePage } from './report.js';

export interface DiffOptions extends Control {
  /** A new or empty folder; by default a new one under runs/out. */
  readonly out?: string;
}

/** What changed between two runs, in settings and in results. It executes nothing in their folders. */
export async function diff(before: string, after: string, options: DiffOptions = {}): Promise<Diff> {
  if (typeof before !== 'string' || typeof after !== 'string') throw new InputError("diff takes two runs' folders");
  checkOptions('diff', options, ['out']);
  const { onWarning = () => {} } = options;
  const [was, is] = [await openSide(before), await openSide(after)];
  const result = diffOf(was, is, options.out ?? defaultFolder(`${is.summary.name}-diff`));
  const { folder } = result;
  claimFolder(folder);
  try {
    for (const [name, text] of Object.entries(diffFiles(result))) writeWhole(join(folder, name), text);
  } catch (error) {
    const fault = diskFault(error);
    throw fault ? new RunError(`Cannot write to ${folder}: ${fault}`) : error;
  }
  for (const warning of result.warnings) onWarning(warning);
  await writePage(folder, (pages) => pages.diffPage(result, was.run, is.run, onWarning));
  return result;
}
