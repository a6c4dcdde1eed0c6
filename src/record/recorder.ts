import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import type { SavedAgent } from '../agents/kit/trader.js';
import type { DayResult } from '../clearing/engine.js';
import { RunError } from '../errors.js';
import { addToAccounts, emptyAccounts } from '../simulation/accounts.js';
import { scenarioOn } from '../simulation/scenario-changes.js';
import { dayFigures } from '../simulation/figures.js';
import { marketOf } from '../simulation/market.js';
import { DayText } from './day-text.js';
import { writeWhole } from './disk.js';
import {
  figuresFile,
  hashOf,
  logFile,
  parquetFile,
  readCheckpoint,
  rowsHashOf,
  RULES,
  tooMuch,
  writeCheckpoint,
  writePacked,
  type Checkpoint,
  type RunFolder,
} from './folder.js';
import { logTraffic } from './log.js';
import { notPlain } from '../authoring/plain-data.js';
import type { RunState, Simulation } from '../simulation/state.js';
import { cutTable, endsRow, readBytes } from './table-file.js';
import { tablesFor } from './tables.js';

function savedState(simulation: Simulation, date: string): RunState {
  const state = simulation.state();
  function check(who: string, id: string, saved: SavedAgent): void {
    const fault = notPlain(saved.memory ?? null, 'memory') ?? notPlain(saved.state ?? null, 'state');
    if (!fault) return;
    throw new RunError(
      `${who} "${id}" failed at the settlement stage for ${date}: its ${fault}, which a checkpoint cannot hold`,
    );
  }
  state.agents.forEach((saved, agent) => check('Agent', simulation.market.ids[agent], saved));
  state.firms?.forEach((saved) => check('Firm', saved.id, saved));
  return state;
}

/** The files that hold the tables' rows of the first `days` days. */
export function tableFilesUpTo(run: RunFolder, days: number): string[] {
  const files = tablesFor(run.record, marketOf(run.scenario)).map(({ file }) => file);
  if (run.tables !== 'parquet') return files;
  const dates = Array.from({ length: days }, (_, day) => run.scenario.calendar.day(day).date);
  return files.flatMap((file) => dates.map((date) => parquetFile(file, date)));
}

/** The tables are about to be cut where their first `days` days end. After an edit, that would be the wrong place. */
export function checkTablesUpTo(run: RunFolder, days: number): void {
  // Parquet tables are not cut, since each day has its own files.
  if (run.tables === 'parquet') {
    const missing = tableFilesUpTo(run, days).find((file) => !existsSync(join(run.path, file)));
    if (missing) throw new RunError(`${join(run.path, missing)} is missing, so the run cannot go on from it`);
    return;
  }
  const { sizes, rules, rowsHash } = readCheckpoint(run, days - 1);
  const before = days > 1 ? readCheckpoint(run, days - 2).sizes : {};
  const rows = tablesFor(run.record, marketOf(run.scenario)).map(({ file, header }) => {
    const path = join(run.path, file);
    if (sizes[file] === undefined || !endsRow(path, sizes[file]))
      throw new RunError(`${path} is missing, cut short or changed, so the run cannot go on from it`);
    return readBytes(path, before[file] ?? header.length, sizes[file]);
  });
  if (rules === RULES && rowsHashOf(rows) !== rowsHash) {
    throw new RunError(
      `A table in ${run.path} was changed after the run, so the run cannot go on from it. A replay names the line`,
    );
  }
}

/** Gives the function that writes each finished day. Rows past the checkpoint `from`, of an unfinished day, are dropped. */
export async function startRecording(
  run: RunFolder,
  simulation: Simulation,
  from?: Checkpoint,
): Promise<(result: DayResult) => void> {
  const tables = tablesFor(run.record, simulation.market);
  const sizes: Record<string, number> = {};
  if (from) checkTablesUpTo(run, from.tally.days);
  const { date: next } = run.scenario.calendar.day(simulation.days);
  const writeParquet =
    run.tables === 'parquet' ? await (await import('./parquet.js')).parquetWriter(run.path, tables, next) : undefined;
  for (const { file, header } of tables) {
    const path = join(run.path, file);
    sizes[file] = from?.sizes[file] ?? header.length;
    if (writeParquet) continue;
    if (from) cutTable(path, sizes[file]);
    else writeWhole(path, header);
  }
  const accounts = from?.accounts ?? emptyAccounts(simulation.market);
  const [lines, texts] = [new DayText(), tables.map(() => new DayText())];
  if (run.record === 'full') await logTraffic(simulation.traffic, lines.add);

  function write(result: DayResult): void {
    const { date } = result.day;
    const state = run.record === 'prices' ? undefined : savedState(simulation, date);
    const written = tables.map((table, i) => {
      for (const piece of table.rows(result, simulation.market)) texts[i].add(piece);
      const rows = texts[i].take(`The record of ${date}`);
      if (writeParquet) writeParquet(table, date, rows.toString());
      else if (rows.length > 0) appendFileSync(join(run.path, table.file), rows);
      sizes[table.file] += rows.length;
      return rows;
    });
    if (!state) return;
    const log = run.record === 'full' ? lines.take(join(run.path, logFile(date))) : undefined;
    if (log) writePacked(run.path, logFile(date), log);
    addToAccounts(accounts, result, simulation.market);
    const figures = JSON.stringify(dayFigures(result, simulation.market, scenarioOn(run.scenario, result.day.index)));
    writePacked(run.path, figuresFile(date), figures);
    const hashes = { rowsHash: rowsHashOf(written), logHash: log && hashOf(log), figuresHash: hashOf(figures) };
    writeCheckpoint(run.path, date, { ...state, rules: RULES, sizes, accounts, ...hashes });
  }

  return (result) => {
    try {
      write(result);
    } catch (error) {
      // The longest text that Node can hold is just past the limit.
      const tooLong = error instanceof RangeError && error.message === 'Invalid string length';
      throw tooLong ? tooMuch(`The record of ${result.day.date}`) : error;
    }
  };
}
