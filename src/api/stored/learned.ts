import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../errors.js';
import { writeWhole } from '../../record/disk.js';
import { openRunFolder } from '../../record/folder.js';
import { learnedIn, learnedTable, type LearnedRow } from '../../record/learned.js';
import { checkOptions } from '../options.js';

/** What a run's learners have learned. The rows, or the CSV file `out`, can be a learner's `learned` setting. */
export async function learned(folder: string, options: { readonly out?: string } = {}): Promise<LearnedRow[]> {
  checkOptions('learned', options, ['out']);
  const { out } = options;
  if (out !== undefined && existsSync(out)) {
    throw new InputError(`${out} is already there, and is never overwritten. Choose a new file`);
  }
  const rows = learnedIn(await openRunFolder(folder));
  if (out !== undefined) {
    mkdirSync(dirname(out), { recursive: true });
    writeWhole(out, learnedTable(rows));
  }
  return rows;
}
