import { join } from 'node:path';
import { RunError } from '../../errors.js';
import { checkpointFile, readCheckpoint, RULES, type RunFolder } from '../folder.js';

/** Whether a complete day, counted from 0, was run by an earlier release, whose log today's engine cannot play. */
export function isEarlier(run: RunFolder, day: number): boolean {
  const { rules, rowsHash } = readCheckpoint(run, day);
  if (rules === undefined && rowsHash === undefined) return true;
  const path = join(run.path, checkpointFile(run.scenario.calendar.day(day).date));
  if (rules === undefined || !Number.isInteger(rules) || rules < 2 || rowsHash === undefined)
    throw new RunError(`${path} is damaged: its "rules" and "rowsHash" do not belong together`);
  if (rules > RULES)
    throw new RunError(`${path} follows rules ${rules}, but this powerpit has rules ${RULES}. Install a newer one`);
  return rules < RULES;
}
