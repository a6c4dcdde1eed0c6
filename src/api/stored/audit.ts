import type { Breach } from '../../record/audit/breach.js';
import { auditRun } from '../../record/audit/index.js';
import { openRunFolder } from '../../record/folder.js';
import type { Control } from '../../record/run.js';
import { checkOptions } from '../options.js';

export interface Audit {
  /** In order of time. */
  readonly breaches: readonly Breach[];
}

/** Checks a run's tables against the market's laws. It executes nothing in the folder. */
export async function audit(folder: string, control: Control = {}): Promise<Audit> {
  checkOptions('audit', control, []);
  return { breaches: await auditRun(await openRunFolder(folder), control) };
}
