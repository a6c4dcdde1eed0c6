import { join } from 'node:path';
import type { Command } from 'commander';
import { sweep, worker } from '../../api/experiment.js';
import { RunError } from '../../errors.js';
import type { WorkerOptions } from '../../experiment/queue/worker.js';
import type { Sweep } from '../../experiment/sweep.js';
import { mean } from '../../math/statistics.js';
import { parseGrid, settingText, variedProfits } from '../../experiment/grid.js';
import { stopOnSignals } from '../control.js';
import { repeated, wholeNumber, withJson } from '../options.js';
import { emit, fixed, formatTable, note, whereResults, warn } from '../output.js';
import { counted, studyOptions, withStudyFlags, type StudyFlags } from '../study.js';

const MOST_ROWS = 40;
const MOST_AGENTS = 2;

/** Shown where some run has them. */
const EXTRAS = [
  ['supportCost', 'Support cost'],
  ['redispatchCost', 'Redispatch cost'],
  ['emissions', 'Emissions (t)'],
] as const;

/** A row for each combination, with means over its seeds. */
function formatSweep(result: Sweep): string {
  const { name, vary, seeds, runs, currency } = result;
  const agents = variedProfits(result).slice(0, MOST_AGENTS);
  const paths = Object.keys(vary);
  const size = runs.length / seeds;
  const extras = EXTRAS.filter(([key]) => runs.some((run) => run.digest !== null && run[key]));
  const rows = Array.from({ length: Math.min(size, MOST_ROWS) }, (_, i) => {
    const done = runs.slice(i * seeds, (i + 1) * seeds).filter((run) => run.digest !== null);
    const means = (['dayAheadPrice', 'realTimePrice', 'consumerCost', 'unservedEnergy'] as const).map((key) => {
      const values = done.flatMap((run) => run[key] ?? []);
      return values.length > 0 ? fixed(mean(values), key === 'consumerCost' ? 0 : 2) : '';
    });
    const profits = agents.map((one) => {
      const values = done.flatMap((run) => one.of(run.profits) ?? []);
      return values.length > 0 ? fixed(mean(values), 0) : '';
    });
    const settings = paths.map((path) => String(settingText(runs[i * seeds].settings[path])));
    const more = extras.map(([key]) => (done.length > 0 ? fixed(mean(done.map((run) => run[key])), 0) : ''));
    return [...settings, done.length, ...profits, ...means, ...more];
  });
  const prices = [`Day-ahead (${currency}/MWh)`, 'Real-time'];
  const table = formatTable({
    columns: [
      ...paths,
      'Runs',
      ...agents.map((one) => `Profit of ${one.name}`),
      ...prices,
      "Consumers' cost",
      'Unserved (MWh)',
      ...extras.map(([, title]) => title),
    ],
    rows,
  });
  const more = size > MOST_ROWS ? `\nand ${size - MOST_ROWS} more` : '';
  return `${name}: ${counted(size, 'combination')}, with means over ${counted(seeds, 'seed')}\n\n${table}${more}`;
}

export function register(program: Command): void {
  const command = program
    .command('sweep')
    .description('run a grid of settings and seeds into one table')
    .option('--vary <path=a,b>', 'the values of a key, such as agents.coal.capacity=60,80; may be repeated', repeated);
  withStudyFlags(command, 1).action(async (scenario: string, flags: StudyFlags & { vary?: string[] }) => {
    const result = await sweep(scenario, { ...studyOptions(flags), vary: parseGrid(flags.vary ?? []) });
    const last = `Each run is a row of ${join(result.folder, 'sweep.csv')}\n${whereResults(result.folder)}`;
    emit(flags.json, result, () => `${formatSweep(result)}\n\n${last}`);
    if (flags.json) note(last);
    const failure = result.runs.find((run) => run.digest === null);
    if (failure) {
      const which = `${JSON.stringify(failure.settings)} with seed ${failure.seed}`;
      throw new RunError(
        `${result.failed} of ${result.runs.length} runs failed. The first was ${which}: ${failure.error}`,
      );
    }
  });

  withJson(program.command('worker'))
    .description('make the runs that are sent to a queue, until stopped')
    .requiredOption('--queue <url>', 'such as redis://HOST:6379')
    .option('--workers <n>', 'how many runs at a time (default: one for each core)', wholeNumber)
    .option('--allow-code', 'run strategies that are files or commands; all who can write to the queue then can')
    .option('--lease <seconds>', 'the silence after which its runs go to another worker (default: 15)', wholeNumber)
    .action(async ({ json, ...flags }: WorkerOptions & { json?: boolean }) => {
      const stop = new AbortController();
      stopOnSignals(stop);
      const result = await worker({ ...flags, signal: stop.signal, onWarning: warn, onNote: note });
      emit(json, result, `Finished ${counted(result.completed, 'run')}; ${result.failed} failed`);
    });
}
