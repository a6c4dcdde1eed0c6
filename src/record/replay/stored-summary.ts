import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { withZoneNames } from '../../data/source.js';
import { RunError } from '../../errors.js';
import { isRecord } from '../../scenario/document/places.js';
import { expectSame } from './difference.js';
import type { RunFolder } from '../folder.js';
import type { Summary } from '../../simulation/summary.js';

/** What every release has written. A folder that lacks one of these is damaged; one that lacks another key is older. */
const FIRST_KEYS = new Set(
  `name start days complete timeZone stepMinutes currency seed digest prices stage product intervals mean min max
  agents kind technology market contracts own profit metrics totals servedEnergy unservedEnergy surplusEnergy
  productionCost backtest meanAbsoluteError rootMeanSquareError correlation`.split(/\s+/),
);

/** `found` without the keys that came after the release that wrote `stored`. */
function withoutNewKeys(found: unknown, stored: unknown, parent = ''): unknown {
  if (Array.isArray(found) && Array.isArray(stored)) return found.map((item, i) => withoutNewKeys(item, stored[i]));
  if (!isRecord(found) || !isRecord(stored)) return found;
  // These keys are the run's own names.
  const named = ['agents', 'firms', 'technologies', 'metrics'].includes(parent);
  const kept = Object.keys(found).filter((key) => named || key in stored || FIRST_KEYS.has(key));
  return Object.fromEntries(kept.map((key) => [key, withoutNewKeys(found[key], stored[key], named ? '' : key)]));
}

export function readSummary(run: Pick<RunFolder, 'path'>): Partial<Summary> | undefined {
  const path = join(run.path, 'summary.json');
  if (!existsSync(path)) return undefined;
  try {
    return { ...(JSON.parse(withZoneNames(readFileSync(path, 'utf8'))) as Summary) };
  } catch {
    throw new RunError(`${path} is damaged: it is not JSON`);
  }
}

/** Throws at the first figure that differs. The wording of warnings may change between releases. */
export function checkSummary(run: RunFolder, stored: Partial<Summary>, summary: Summary): void {
  const found = withoutNewKeys(summary, stored) as Summary;
  expectSame(join(run.path, 'summary.json'), stored, { ...found, format: stored.format, warnings: stored.warnings });
}
