import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, RunError } from '../../errors.js';
import type * as Pages from '../../report/index.js';
import type { Page } from '../../report/page.js';
import { diskFault, refuseLinks, writeWhole } from '../../record/disk.js';
import { openRunFolder, type RunFolder } from '../../record/folder.js';

export interface ReportOptions {
  readonly onWarning?: (message: string) => void;
}

/** Writes a folder's page, and gives its path. The code for pages is loaded only here, so that other commands start fast. */
export async function writePage(folder: string, make: (pages: typeof Pages) => Page | Promise<Page>): Promise<string> {
  const pages = await import('../../report/index.js');
  const text = pages.renderPage(await make(pages));
  const file = join(folder, 'report.html');
  try {
    writeWhole(file, text);
  } catch (error) {
    const fault = diskFault(error);
    throw fault ? new RunError(`Cannot write ${file}: ${fault}. The results beside it are kept`) : error;
  }
  return file;
}

/** Ends a run with its page. Figures that are missing or damaged do not undo the run, so they are only warned of. */
export async function reportOnRun(run: RunFolder, { onWarning = () => {} }: ReportOptions): Promise<void> {
  if (run.record === 'prices') return;
  let page: Page;
  try {
    page = await (await import('../../report/index.js')).runPage(run, onWarning);
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    return onWarning(`There is no report. ${error.message}`);
  }
  await writePage(run.path, () => page);
}

async function pageOf(folder: string, pages: typeof Pages, { onWarning = () => {} }: ReportOptions): Promise<Page> {
  refuseLinks(folder);
  const has = (file: string): boolean => existsSync(join(folder, file));
  if (has('compare.json')) return pages.comparisonPage(pages.readComparison(join(folder, 'compare.json')));
  if (has('risk.json')) return pages.riskPage(pages.readRisk(join(folder, 'risk.json')));
  if (has('sweep.json')) return pages.sweepPage(pages.readSweep(join(folder, 'sweep.json')));
  if (has('journal.jsonl')) {
    throw new InputError(`${folder} holds an unfinished comparison or sweep. Give its command again to finish it`);
  }
  if (has('diff.json')) throw new InputError(`${folder} holds a diff. Only diff draws its page, from the two runs`);
  if (has('equilibrium.json')) throw new InputError(`${folder} holds an equilibrium. Only equilibrium draws its page`);
  if (has('calibration.json')) throw new InputError(`${folder} holds a fitted scenario. Only calibrate draws its page`);
  if (has('result.json')) throw new InputError(`${folder} holds a model's result. Only solve --out draws its page`);
  return pages.runPage(await openRunFolder(folder), onWarning);
}

/** Writes `report.html` again for a run, finished or not, a comparison or a sweep. It executes nothing in the folder. */
export async function report(folder: string, options: ReportOptions = {}): Promise<{ readonly file: string }> {
  return { file: await writePage(folder, (pages) => pageOf(folder, pages, options)) };
}
