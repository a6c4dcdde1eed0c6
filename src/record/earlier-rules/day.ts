import { join } from 'node:path';
import type { IsoConfig } from '../../agents/iso/schema.js';
import type { DayResult } from '../../clearing/engine.js';
import type { Market, Outcome } from '../../clearing/session.js';
import { messageOf, RunError } from '../../errors.js';
import type { Scenario } from '../../scenario/load.js';
import { emptyAccounts } from '../../simulation/accounts.js';
import { scenarioOn } from '../../simulation/scenario-changes.js';
import { readCheckpoint, type Checkpoint, type RunFolder } from '../folder.js';
import { readLog, type Entry } from '../log.js';
import { marketOf } from '../../simulation/market.js';
import { emptyTally } from '../../simulation/summary.js';
import { tablesFor } from '../tables.js';
import { checkDay, type Before } from './check.js';
import { recordFromLog } from './from-log.js';
import { recordFromTables, statesIn } from './from-tables.js';
import { rebuildLedger } from './ledger.js';
import { keyOf, type DayRecord, type StoredDay } from './record.js';
import { rowReader, type Row, type Spans } from './rows.js';

function checkedLog(run: RunFolder, date: string, { logHash }: Checkpoint): readonly Entry[] {
  const { path, hash, entries } = readLog(run, date);
  if (hash !== logHash) throw new RunError(`${path} was changed after the run: its checksum differs`);
  if (entries[0].rules !== undefined) throw new RunError(`${path} follows other rules than its checkpoint says`);
  return entries;
}

/** Stands for an order that is not on record: the reader needs only that there was one. */
const SOME_ORDER = [0, 0];

/** Adds what only the tables have: the flows, and whose offers of reserve the clearing let in. */
function completed({ outcomes }: DayRecord, rows: (file: string) => Row[], market: Market, logged: boolean): Outcome[] {
  const listed = new Set<string>();
  for (const { interval, text, agent } of rows('dispatch.csv'))
    if (text(3) !== 'energy') listed.add(`${keyOf({ stage: text(1), product: text(3), interval })} ${agent(2)}`);
  const branches = market.grid ? market.grid.lines.length + market.grid.links.length : 0;
  const flowRows = market.grid ? rows('flows.csv') : [];
  const volumes: number[] = [];
  return outcomes.map((outcome) => {
    const { product, interval, prices, volume } = outcome;
    if (prices.length === 0) return { ...outcome, traded: true };
    if (product !== 'energy') {
      const order = (agent: number): readonly number[] => (logged ? outcome.curves[agent] : SOME_ORDER);
      const curves = market.ids.map((_, agent) => (listed.has(`${keyOf(outcome)} ${agent}`) ? order(agent) : []));
      return { ...outcome, traded: volume > 0, curves };
    }
    // Unwinding a position is a trade too.
    const traded = volume > 0 || volumes[interval] > 0;
    volumes[interval] = volume;
    const own = flowRows.splice(0, branches);
    const column = (n: number): Float64Array | undefined =>
      market.grid && Float64Array.from(own, (row) => row.number(n));
    return { ...outcome, traded, flows: column(5), shadowPrices: column(7) };
  });
}

/** The engine added the day's commitment gap to the ISO's report, after the log had it. */
function withGap({ reports }: DayRecord, rows: readonly Row[], market: Market): DayResult['reports'] {
  const gaps = statesIn(rows, market)[market.iso].states?.commitmentGap;
  const report = reports[market.iso];
  const states = { ...report.states, ...(gaps && { commitmentGap: gaps.map(() => gaps[0]) }) };
  return reports.with(market.iso, { ...report, states });
}

/** A planned call on reserve that was all lost counts in the digest, but has no row. Nobody pays for such reserve. */
function mayHideCalls({ agents }: Scenario, { result: { outcomes, ledger }, market }: StoredDay): boolean {
  if ((agents[market.iso] as unknown as IsoConfig).reserveCalls === 0) return false;
  const kept = [
    ...outcomes.filter(({ product }) => product === 'reserve-called'),
    ...[...ledger.payments()].filter(({ reason }) => reason === 'reserve cost'),
  ].map(({ interval }) => interval);
  return outcomes.some(
    ({ product, volume, interval }) => product === 'reserve' && volume > 0 && !kept.includes(interval),
  );
}

async function read(run: RunFolder, index: number): Promise<StoredDay> {
  const scenario = scenarioOn(run.scenario, index);
  const [day, market] = [scenario.calendar.day(index), marketOf(scenario)];
  const tables = tablesFor(run.record, market);
  const checkpoint = readCheckpoint(run, index);
  const sizes = Object.fromEntries(tables.map(({ file, header }) => [file, header.length]));
  const before: Before =
    index > 0 ? readCheckpoint(run, index - 1) : { sizes, tally: emptyTally(market), accounts: emptyAccounts(market) };
  const spans: Spans = Object.fromEntries(
    tables.map(({ file }) => [file, [before.sizes[file], checkpoint.sizes[file]]]),
  );
  const rows = await rowReader(run, day, market, spans);
  const logged = run.record === 'full';
  const entries = logged ? checkedLog(run, day.date, checkpoint) : [];
  const record = logged ? recordFromLog(entries, day, market) : recordFromTables(rows, market);
  const known = {
    day,
    outcomes: completed(record, rows, market, logged),
    reports: withGap(record, rows('states.csv'), market),
    hedges: scenario.hedgesOn(day),
    signed: record.signed,
    exercises: record.exercises,
  };
  const table = { path: join(run.path, 'ledger.csv'), rows: rows('ledger.csv'), logged };
  const { ledger, certain } = rebuildLedger(table, known, record.talkPayments, market);
  const stored = { result: { ...known, ledger }, market, entries };
  checkDay(run, stored, before, checkpoint, certain && (logged || !mayHideCalls(scenario, stored)));
  return stored;
}

/** Reads a day that the first release ran, counted from 0, with no engine. Throws where the folder disagrees with itself. */
export function readStoredDay(run: RunFolder, index: number): Promise<StoredDay> {
  return read(run, index).catch((error: unknown) => {
    if (error instanceof RunError) throw error;
    const { date } = run.scenario.calendar.day(index);
    throw new RunError(`The tables or the checkpoint of ${date} in ${run.path} are damaged: ${messageOf(error)}`);
  });
}
