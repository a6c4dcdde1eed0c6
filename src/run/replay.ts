import { closeSync, existsSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../errors.js';
import { describeDifference, firstDifference } from './difference.js';
import { checkpointFile, completedDays, logFile, readCheckpoint, type RunFolder } from './folder.js';
import { createPlayback, type Playback } from './playback.js';
import { pause, type Control } from './run.js';
import { createSimulation, type Simulation } from './simulation.js';
import type { Summary } from './summary.js';
import { tablesFor } from './tables.js';

/** Checks that a table goes on with the given rows. */
function tableChecker(path: string): { next(rows: string): void; end(): void } {
  let offset = 0;
  let line = 1;
  return {
    next(rows) {
      if (!existsSync(path)) throw new RunError(`${path} is missing`);
      const expected = Buffer.from(rows);
      const buffer = Buffer.alloc(expected.length);
      const file = openSync(path, 'r');
      const stored = buffer.subarray(0, readSync(file, buffer, 0, buffer.length, offset));
      closeSync(file);
      if (!stored.equals(expected)) {
        const [there, here] = [stored.toString().split('\n'), rows.split('\n')];
        const i = here.findIndex((row, n) => row !== there[n]);
        throw new RunError(
          `First difference at ${path} line ${line + i}: it is ${JSON.stringify(there[i] ?? '')} there, but ${JSON.stringify(here[i])} in the replay`,
        );
      }
      offset += expected.length;
      for (let at = expected.indexOf(10); at >= 0; at = expected.indexOf(10, at + 1)) line++;
    },
    end() {
      if (statSync(path).size > offset) throw new RunError(`${path} line ${line} comes after the run's end`);
    },
  };
}

function storedSummary(run: RunFolder): Partial<Summary> | undefined {
  const path = join(run.path, 'summary.json');
  if (!existsSync(path)) return undefined;
  try {
    return { ...(JSON.parse(readFileSync(path, 'utf8')) as Summary) };
  } catch {
    throw new RunError(`${path} is damaged: it is not JSON`);
  }
}

function compareSummary(run: RunFolder, stored: Partial<Summary>, summary: Summary): void {
  const keys = ['digest', 'agents', 'totals', 'prices', 'backtest'] as const;
  for (const key of keys) {
    const difference = firstDifference(stored[key], summary[key], key);
    if (difference)
      throw new RunError(`First difference at ${join(run.path, 'summary.json')}: ${describeDifference(difference)}`);
  }
}

/**
 * Clears and settles a run's logged messages again, or with `rerun` runs its strategies again from the seed. Throws at
 * the first difference from its log, its tables or its summary.
 */
export async function replayRun(run: RunFolder, rerun: boolean, control: Control = {}): Promise<Summary> {
  const playback: Playback | undefined = rerun && run.record !== 'full' ? undefined : await createPlayback(run, rerun);
  const simulation: Simulation = playback?.simulation ?? (await createSimulation(run.scenario));
  try {
    const stored = storedSummary(run);
    const days = stored?.complete ? run.scenario.calendar.days : completedDays(run);
    const tables = tablesFor(run.record, simulation.market).map((table) => ({
      table,
      checker: tableChecker(join(run.path, table.file)),
    }));
    if (days > 0) for (const { table, checker } of tables) checker.next(table.header);
    while (simulation.days < days) {
      await pause(control, simulation.days, days, '');
      const { result, logHash } = (await playback?.step()) ?? { result: await simulation.step(), logHash: undefined };
      const { date, index } = result.day;
      const checkpoint = readCheckpoint(run, index);
      if (logHash !== checkpoint.logHash) {
        const remedy = 'The change moves no price or payment; --rerun names its line';
        throw new RunError(
          `${join(run.path, logFile(date))} was changed after the run: its checksum differs. ${remedy}`,
        );
      }
      for (const { table, checker } of tables) checker.next(table.rows(result, simulation.market));
      const difference = firstDifference(checkpoint.tally.digest, simulation.state().tally.digest, 'digest');
      if (difference)
        throw new RunError(
          `First difference at ${join(run.path, checkpointFile(date))}: ${describeDifference(difference)}`,
        );
    }
    control.onProgress?.(days, days);
    const summary = simulation.summary();
    if (stored?.complete) {
      for (const { checker } of tables) checker.end();
      compareSummary(run, stored, summary);
    } else control.onWarning?.(`The run is unfinished. Its ${days} complete days were replayed.`);
    return summary;
  } finally {
    simulation.close();
  }
}
