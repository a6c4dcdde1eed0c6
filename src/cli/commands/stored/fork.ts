import type { Command } from 'commander';
import type { Change, Changes } from '../../../record/fork/changes.js';
import { parseOverrides } from '../../../scenario/document/overrides.js';
import { terminalControl } from '../../control.js';
import { withSet } from '../../options.js';
import { fixed, formatTable, whereResults } from '../../output.js';
import { counted, signed } from '../../study.js';
import { printRun } from '../../summary.js';

const MOST_AGENTS = 20;

const TOTALS: Record<string, string> = {
  servedEnergy: 'Served energy (MWh)',
  unservedEnergy: 'Unserved energy (MWh)',
  surplusEnergy: 'Surplus energy (MWh)',
  productionCost: 'Production cost',
  curtailedEnergy: 'Curtailed energy (MWh)',
  emissions: 'Emissions (t)',
  supportCost: 'Support cost',
  redispatchCost: 'Redispatch cost',
  redispatchEnergy: 'Redispatched energy (MWh)',
  negativeHours: 'Negative hours',
  consumerSurplus: 'Consumer surplus',
  producerSurplus: 'Producer surplus',
};

function labelOf({ measure, of }: Change): string {
  return measure === 'price' ? `Mean ${of} price` : measure === 'profit' ? `Profit of ${of}` : (TOTALS[of] ?? of);
}

function formatChanges({ from, days, rows }: Changes): string {
  if (days === 0) return `The original has no day from ${from} on to compare with.`;
  const span = `the ${counted(days, 'day')} from ${from}`;
  const changed = rows.filter(({ change }) => change === null || Math.abs(change) >= 0.005);
  if (changed.length === 0) return `No mean price, total or profit differs from the original in ${span}.`;
  const profits = changed.filter((row) => row.measure === 'profit');
  profits.sort((a, b) => Math.abs(b.change!) - Math.abs(a.change!));
  return formatTable({
    title: `What changed in ${span}${profits.length > MOST_AGENTS ? ' (changes.csv has all agents)' : ''}`,
    columns: ['', 'Original', 'Fork', 'Change'],
    rows: [...changed.filter((row) => row.measure !== 'profit'), ...profits.slice(0, MOST_AGENTS)].map((row) => [
      labelOf(row),
      ...[row.original, row.fork].map((value) => (value === null ? '' : fixed(value, 2))),
      row.change === null ? '' : signed(row.change, 2),
    ]),
  });
}

export function register(program: Command): void {
  withSet(program.command('fork'))
    .description("keep a run's history up to a date, then go on with changes under the same weather")
    .argument('<run>', "the run's folder; code stored in it is executed")
    .requiredOption('--from <date>', 'the first day on which the changes hold')
    .option('--out <dir>', 'a new or empty folder for the results (default: under runs/out)')
    .action(async (folder: string, flags: { from: string; out?: string; set?: string[]; json?: boolean }) => {
      const { fork } = await import('../../../api/stored/fork.js');
      const { from, out, set = [], json } = flags;
      const result = await fork(folder, { ...terminalControl(), from, out, set: parseOverrides(set) });
      printRun(json, result, `\n${formatChanges(result.changes)}\n\n${whereResults(result.folder)}`);
    });
}
