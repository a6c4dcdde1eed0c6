import { Option, type Command } from 'commander';
import { resume, run, validate, type RunOptions } from '../../api/run.js';
import { TABLE_FORMATS } from '../../record/tables.js';
import { terminalControl } from '../control.js';
import { scenarioOptions, withJson, withScenarioFlags, type ScenarioFlags } from '../options.js';
import { emit } from '../output.js';
import { printRun } from '../summary.js';

export function register(program: Command): void {
  withScenarioFlags(program.command('run'))
    .description('simulate a scenario')
    .argument('[scenario]', "a file, a folder with scenario.yaml, or a shipped example's name", 'demo')
    .option('--out <dir>', 'a new or empty folder for the results (default: under runs/out)')
    .addOption(
      new Option('--record <level>', 'how much to write').choices(['full', 'results', 'prices']).default('full'),
    )
    .addOption(new Option('--tables <format>', 'parquet is much smaller').choices(TABLE_FORMATS).default('csv'))
    .action(async (scenario: string, flags: ScenarioFlags & Pick<RunOptions, 'out' | 'record' | 'tables'>) => {
      const { out, record, tables } = flags;
      printRun(
        flags.json,
        await run(scenario, { ...scenarioOptions(flags), ...terminalControl(), out, record, tables }),
      );
    });

  withScenarioFlags(program.command('validate'))
    .description('check a scenario and its data without running it')
    .argument('<scenario>')
    .action(async (scenario: string, flags: ScenarioFlags) => {
      emit(flags.json, await validate(scenario, scenarioOptions(flags)), ({ name, days, start, agents }) => {
        const counts = Object.entries(agents).map(([kind, count]) => `${count} ${kind}`);
        return `${name} is valid: ${days} ${days === 1 ? 'day' : 'days'} from ${start}, with ${counts.join(', ')}`;
      });
    });

  withJson(program.command('resume'))
    .description('finish an interrupted run from its last complete day')
    .argument('<run>', "the run's folder")
    .action(async (folder: string, flags: { json?: boolean }) =>
      printRun(flags.json, await resume(folder, terminalControl())),
    );
}
