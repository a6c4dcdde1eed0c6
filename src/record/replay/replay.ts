import { join } from 'node:path';
import { RunError } from '../../errors.js';
import { expectSame } from './difference.js';
import {
  checkpointFile,
  completedDays,
  figuresFile,
  hashOf,
  logFile,
  readCheckpoint,
  readPacked,
  rowsHashOf,
  RULES,
  type RunFolder,
} from '../folder.js';
import { marketOf } from '../../simulation/market.js';
import { createPlayback, requireLog } from './playback.js';
import { isEarlier } from './rules-version.js';
import { pause, type Control } from '../run.js';
import { createSimulation } from '../../simulation/simulation.js';
import { checkSummary, readSummary } from './stored-summary.js';
import { compareWithToday } from '../earlier-rules/compare.js';
import { readStoredDay } from '../earlier-rules/day.js';
import { stateAfter } from '../earlier-rules/impacts.js';
import { inputChecker } from '../earlier-rules/inputs.js';
import { emptyTally, summarize, type Summary } from '../../simulation/summary.js';
import { checkParquetDay, checkParquetFiles } from '../parquet.js';
import { checkEnd, checkRows } from '../table-file.js';
import { tablesFor } from '../tables.js';

/** Checks the days that an earlier release ran, which come first. Gives their number, and what today's rules change. */
async function checkEarlierDays(
  run: RunFolder,
  days: number,
  rerun: boolean,
  control: Control,
): Promise<{ count: number; change?: string }> {
  const today = compareWithToday(run, rerun);
  const checkInputs = inputChecker(run);
  let change: string | undefined;
  let count = 0;
  try {
    for (; count < days && isEarlier(run, count); count++) {
      await pause(control, count, days, '');
      const stored = await readStoredDay(run, count);
      checkInputs(stored);
      change ??= await today.firstChange(stored);
    }
  } finally {
    today.close();
  }
  return { count, change };
}

/** Plays the days from `first` on, and holds each to its log, its rows and its checkpoint. */
async function playDays(run: RunFolder, first: number, days: number, rerun: boolean, control: Control): Promise<void> {
  const state = first > 0 ? await stateAfter(run, first) : undefined;
  const playback = rerun && run.record !== 'full' ? undefined : await createPlayback(run, rerun, state);
  const simulation = playback?.simulation ?? (await createSimulation(run.scenario, { state }));
  try {
    const tables = tablesFor(run.record, simulation.market);
    const sizes = { ...(state?.sizes ?? Object.fromEntries(tables.map(({ file, header }) => [file, header.length]))) };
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
      const rows = tables.map((table) => table.rows(result, simulation.market).join(''));
      for (const [i, table] of tables.entries()) {
        if (run.tables === 'parquet') await checkParquetDay(run.path, table, result.day, rows[i]);
        else checkRows(join(run.path, table.file), sizes[table.file], rows[i]);
        sizes[table.file] += Buffer.byteLength(rows[i]);
      }
      const { engine, tally } = simulation.state();
      // The rest, such as the agents' memory, is held only to the checkpoint's checksum.
      const found = { ...checkpoint, tally, engine, sizes, rules: RULES, rowsHash: rowsHashOf(rows) };
      expectSame(join(run.path, checkpointFile(date)), checkpoint, JSON.parse(JSON.stringify(found)));
      if (hashOf(readPacked(run.path, figuresFile(date))) !== checkpoint.figuresHash)
        throw new RunError(`${join(run.path, figuresFile(date))} was changed after the run: its checksum differs`);
    }
  } finally {
    simulation.close();
  }
}

/**
 * Clears and settles a run's logged messages again, or with `rerun` runs its strategies again from the seed. Throws at
 * the first difference from its log, its tables or its summary. An earlier release's days are held only to themselves.
 */
export async function replayRun(
  run: RunFolder,
  rerun: boolean,
  control: Control = {},
): Promise<{ summary: Summary; earlierDays?: number }> {
  if (!rerun) requireLog(run);
  const { scenario } = run;
  const market = marketOf(scenario);
  const stored = readSummary(run);
  const days = stored?.complete ? scenario.calendar.days : completedDays(run);
  const tables = tablesFor(run.record, market);
  const isCsv = run.tables !== 'parquet';
  if (days > 0 && isCsv) for (const { file, header } of tables) checkRows(join(run.path, file), 0, header);
  const earlier = await checkEarlierDays(run, days, rerun, control);
  if (earlier.count < days) await playDays(run, earlier.count, days, rerun, control);
  control.onProgress?.(days, days);

  const summaryAfter = (count: number): Summary =>
    summarize(count > 0 ? readCheckpoint(run, count - 1).tally : emptyTally(market), scenario);
  if (stored?.complete) {
    const { sizes } = readCheckpoint(run, days - 1);
    const dates = Array.from({ length: days }, (_, day) => scenario.calendar.day(day).date);
    for (const table of tables) {
      if (isCsv) checkEnd(join(run.path, table.file), sizes[table.file]);
      else checkParquetFiles(run.path, table, dates);
    }
    checkSummary(run, stored, summaryAfter(days));
  } else {
    // A run that was killed may have gone on past its summary, and one that failed may have lost its summary's last day.
    if (Number.isInteger(stored?.days) && stored!.days! <= days)
      checkSummary(run, stored!, summaryAfter(stored!.days!));
    control.onWarning?.(`The run is unfinished. Its ${days} complete days were replayed.`);
  }
  if (earlier.count > 0) for (const warning of scenario.dataWarnings) control.onWarning?.(warning);
  if (earlier.change) {
    control.onWarning?.(
      `An earlier release made this run, and today's corrected rules would give another result, first ${earlier.change}. The run was checked against its own checksums and digest instead.`,
    );
  }
  if (earlier.count === 0) return { summary: summaryAfter(days) };
  return { summary: stored?.complete ? (stored as Summary) : summaryAfter(days), earlierDays: earlier.count };
}
