import { join } from 'node:path';
import { quote } from '../../clearing/session.js';
import { RunError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { addToAccounts } from '../../simulation/accounts.js';
import { expectSame } from '../replay/difference.js';
import { scenarioOn } from '../../simulation/scenario-changes.js';
import { dayFigures, energyAt, type DaySeries } from '../../simulation/figures.js';
import { checkpointFile, figuresFile, readPacked, type Checkpoint, type RunFolder } from '../folder.js';
import { addDay, type Tally } from '../../simulation/summary.js';
import { checkRows } from '../table-file.js';
import { tablesFor } from '../tables.js';
import type { StoredDay } from './record.js';

/** The end of the day before. The first day has no `engine`. */
export type Before = Pick<Checkpoint, 'sizes' | 'tally' | 'accounts'> & Partial<Pick<Checkpoint, 'engine'>>;

/** The log and the digest have no flows, but at each node they must carry off what is injected. */
function checkFlows(run: RunFolder, { result, market: { grid, nodes, nodeOf } }: StoredDay): void {
  if (!grid) return;
  const branches = [...grid.lines, ...grid.links];
  for (const { stage, interval, powers, flows, volume } of result.outcomes) {
    if (!flows) continue;
    const left = new Float64Array(nodes.length);
    powers.forEach((power, agent) => (left[nodeOf[agent]] += power));
    branches.forEach(({ from, to }, i) => {
      left[from] -= flows[i];
      left[to] += flows[i];
    });
    const node = left.findIndex((power) => !(Math.abs(power) <= 1e-4 + 1e-7 * volume));
    if (node < 0) continue;
    throw new RunError(
      `${join(run.path, 'flows.csv')} is damaged: its ${stage} flows at ${result.day.times[interval]} miss the positions at node "${nodes[node]}" by ${left[node]} MW`,
    );
  }
}

/** The published prices, from which a resumed run's strategies go on. */
function checkHistory(file: string, { result, market }: StoredDay, before: Before, { engine }: Checkpoint): void {
  for (const node of new Set(market.nodeOf)) {
    const days = engine.history[node];
    const prices = (stage: 'day-ahead' | 'real-time'): unknown[] =>
      energyAt(result, stage).map((one) => quote(one, node));
    const earlier = days.length > 1 ? (before.engine?.history[node].slice(1 - days.length) ?? []) : [];
    const latest = { ...days.at(-1), dayAhead: prices('day-ahead'), realTime: prices('real-time') };
    expectSame(file, { history: days }, { history: [...earlier, latest] });
  }
}

/** Without a log, the report's figures are the only other record of stored energy. */
function checkStores(run: RunFolder, { result, market }: StoredDay): void {
  const file = figuresFile(result.day.date);
  const [drawn, found] = [
    JSON.parse(readPacked(run.path, file)) as DaySeries[],
    dayFigures({ ...result, outcomes: [] }, market, scenarioOn(run.scenario, result.day.index)),
  ].map((all) =>
    Object.fromEntries(all.flatMap(({ topic, name, values }) => (topic === 'stored' ? [[name, values]] : []))),
  );
  expectSame(`${join(run.path, file)}, whose stored energy is that of states.csv`, drawn, found);
}

/** What the tables alone add up to, and what the agents' logged reports add. */
function sumsOf(
  { market, contracts, prices, fit, own, totals, metrics }: Tally,
  { entries, market: { iso } }: StoredDay,
): object {
  if (entries.length === 0) return { market, contracts, prices, fit };
  const { servedEnergy, unservedEnergy, surplusEnergy, productionCost } = totals;
  // The engine added the ISO's metrics after the log had its report.
  const reported = {
    own,
    servedEnergy,
    unservedEnergy,
    surplusEnergy,
    productionCost,
    metrics: { ...metrics, [iso]: null },
  };
  return { market, contracts, prices, fit, ...reported };
}

/**
 * Holds a day's tables to its log, and both to its checkpoint. Unless the order of all that the digest takes in is
 * `certain`, the digest cannot be made again, and the sums stand in for it.
 */
export function checkDay(
  run: RunFolder,
  stored: StoredDay,
  before: Before,
  checkpoint: Checkpoint,
  certain: boolean,
): void {
  const { result, market, entries } = stored;
  const { date, index } = result.day;
  const file = join(run.path, checkpointFile(date));
  for (const table of tablesFor(run.record, market)) {
    const size = checkRows(join(run.path, table.file), before.sizes[table.file], table.rows(result, market).join(''));
    expectSame(file, { sizes: { [table.file]: checkpoint.sizes[table.file] } }, { sizes: { [table.file]: size } });
  }
  checkFlows(run, stored);

  const both = `${file}, which the day's ${entries.length > 0 ? 'ledger.csv and log' : 'tables'} must add up to`;
  const tally = addDay(before.tally, result, market, scenarioOn(run.scenario, index));
  const turnover = sum([...result.ledger.payments()].map(({ amount }) => amount)) + sum(tally.market.map(Math.abs));
  expectSame(both, sumsOf(checkpoint.tally, stored), sumsOf(tally, stored), certain ? 0 : 1e-12 * turnover);
  if (certain) expectSame(both, { digest: checkpoint.tally.digest }, { digest: tally.digest });

  const accounts = structuredClone(before.accounts);
  addToAccounts(accounts, result, market);
  const { bottlenecks } = accounts;
  // The table's flows are rounded.
  const slack = 1e-3 + 1e-7 * sum(bottlenecks.map(({ rent }) => rent));
  expectSame(`${file}, which flows.csv must add up to`, checkpoint.accounts.bottlenecks, bottlenecks, slack);
  if (entries.length > 0) checkHistory(file, stored, before, checkpoint);
  else checkStores(run, stored);
}
