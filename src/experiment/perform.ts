import { readFileSync } from 'node:fs';
import { InputError, messageOf, RunError } from '../errors.js';
import { hashOf } from '../record/folder.js';
import { isCode } from '../scenario/inputs/code.js';
import { checkSize, sourceOf } from '../scenario/document/document.js';
import { createReader, type Reader } from '../data/index.js';
import { strategistsOf } from '../scenario/firms.js';
import { loadScenario, type Scenario } from '../scenario/load.js';
import { playBids, type Play, type Played } from './equilibrium/play.js';
import { runTrial, withSeed, type Seed, type TrialOutcome } from './trial.js';
import type { Variant } from './variant.js';

/** One run of an experiment. */
export interface Trial {
  readonly variant: Variant;
  readonly seed: Seed;
  readonly warmUp: number;
}

export interface Task extends Trial {
  readonly allowCode: boolean;
}

let last: { files: string; reader: Reader; id: string; scenario: Scenario } | undefined;

/** An edit before a file is read would mix two versions of it in one experiment. */
function refuseEdits({ files }: Variant, isRead: (stored: string) => boolean): void {
  for (const [stored, { path, hash }] of Object.entries(files)) {
    if (isRead(stored) && hashOf(readFileSync(path)) !== hash) {
      throw new RunError(`${path} was changed after the experiment began`);
    }
  }
}

/** Runs come variant by variant, so it is enough to keep the last one, and its parsed files. */
async function scenarioOf(variant: Variant): Promise<Scenario> {
  const { id, file, bundle, located } = variant;
  const files = JSON.stringify([located, variant.files]);
  if (last?.id === id && last.files === files) return last.scenario;
  if (last?.files !== files) refuseEdits(variant, (stored) => stored.startsWith('data/'));
  const reader = last?.files === files ? last.reader : createReader(() => {});
  checkSize(bundle.scenario, file);
  const locate = (written: string): string =>
    Object.hasOwn(located, written) ? located[written] : `${written} (not among the files sent)`;
  const scenario = await loadScenario({ ...sourceOf(bundle.scenario, file, '.'), locate }, {}, reader);
  last = { files, reader, id, scenario };
  return scenario;
}

function refuseCode({ settings }: Scenario): void {
  const user = strategistsOf(settings).find(({ strategy }) => !('name' in strategy));
  if (user) {
    throw new InputError(
      `The strategy of "${user.id}" is a file or a command, which this worker does not run. Start it with --allow-code if you trust all who can write to the queue`,
    );
  }
}

/** Never rejects: a failure is an outcome. */
export async function perform({ variant, seed, warmUp, allowCode }: Task): Promise<TrialOutcome> {
  try {
    const scenario = await scenarioOf(variant);
    if (!allowCode) refuseCode(scenario);
    refuseEdits(variant, isCode);
    return await runTrial(withSeed(scenario, seed), warmUp);
  } catch (error) {
    return { error: messageOf(error) };
  }
}

/** One run of the search for an equilibrium. */
export async function play(task: { readonly variant: Variant; readonly play: Play }): Promise<Played> {
  const scenario = await scenarioOf(task.variant);
  refuseEdits(task.variant, isCode);
  return playBids(scenario, task.play);
}
