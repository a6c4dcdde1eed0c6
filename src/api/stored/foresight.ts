import { InputError } from '../../errors.js';
import { openRunFolder } from '../../record/folder.js';
import { FORESIGHT_STAGES, foresightIn, type StoreForesight, type Yardstick } from '../../record/foresight/months.js';
import type { Control } from '../../record/run.js';
import { checkOptions } from '../options.js';

export interface Foresight extends Yardstick {
  readonly stores: readonly StoreForesight[];
}

/** Sets each store's earnings beside those of a price taker with perfect foresight. It executes nothing in the folder. */
export async function foresight(folder: string, options: Control & Partial<Yardstick> = {}): Promise<Foresight> {
  checkOptions('foresight', options, ['stage', 'daily']);
  const { stage = 'real-time', daily = false } = options;
  if (!FORESIGHT_STAGES.includes(stage))
    throw new InputError(`The stage must be ${FORESIGHT_STAGES.join(' or ')}, not ${JSON.stringify(stage)}`);
  if (typeof daily !== 'boolean') throw new InputError(`daily must be true or false, not ${JSON.stringify(daily)}`);
  return { stage, daily, stores: await foresightIn(await openRunFolder(folder), { stage, daily }, options) };
}
