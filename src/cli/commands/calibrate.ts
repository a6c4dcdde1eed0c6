import { join } from 'node:path';
import type { Command } from 'commander';
import { terminalControl } from '../control.js';
import { scenarioOptions, wholeNumber, withScenarioFlags, type ScenarioFlags } from '../options.js';
import { emit, fixed, formatTable, note, runHint } from '../output.js';

export function register(program: Command): void {
  withScenarioFlags(program.command('calibrate'))
    .description("fit the generators' bids to observed prices")
    .argument('<scenario>', 'a scenario with `observed` prices')
    .requiredOption('--out <dir>', 'a new or empty folder for the fitted scenario')
    .option('--runs <n>', 'how many times to run the engine (default: 8 to 16, by the size of a run)', wholeNumber)
    .option('--neighbours', 'add neighbours whose trade answers the price (default: if the scenario has trade)')
    .option('--no-neighbours', 'leave trade as the scenario has it')
    .action(async (scenario: string, flags: ScenarioFlags & { out: string; runs?: number; neighbours?: boolean }) => {
      const { calibrate } = await import('../../api/calibrate.js');
      const result = await calibrate(scenario, {
        ...scenarioOptions(flags),
        ...terminalControl(),
        out: flags.out,
        runs: flags.runs,
        neighbours: flags.neighbours,
        onRun: (run, runs, error) => note(`Run ${run} of ${runs}: error ${fixed(error, 2)} on the fitted days`),
      });
      const { scoreTables } = await import('../../experiment/calibration/tables.js');
      const { folder } = result;
      const next = `Wrote the fitted scenario in ${folder}\nOpen ${join(folder, 'report.html')} for the report\n${runHint(folder)}`;
      emit(flags.json, result, [...scoreTables(result).map(formatTable), next].join('\n\n'));
    });
}
