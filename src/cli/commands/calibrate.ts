import type { Command } from 'commander';
import type { Calibration } from '../../api/calibrate.js';
import { terminalControl } from '../control.js';
import { scenarioOptions, wholeNumber, withScenarioFlags, type ScenarioFlags } from '../options.js';
import { emit, fixed, formatTable, note } from '../output.js';

const SETTINGS = [
  'unavailable',
  'maintenance',
  'idle',
  'cycling',
  'costOffset',
  'markup',
  'restartDiscount',
  'support',
] as const;

function describe({ folder, currency, days, heldOutUnit, before, after, technologies }: Calibration): string {
  const keys = SETTINGS.filter((key) => Object.values(technologies).some((bids) => key in bids));
  const bids = formatTable({
    columns: ['Technology', ...keys],
    rows: Object.entries(technologies).map(([name, own]) => [name, ...keys.map((key) => own[key] ?? null)]),
  });
  const parts = [
    ['Fitted', days.fitted, 'fitted'],
    [`Held out (every fourth ${heldOutUnit})`, days.heldOut, 'heldOut'],
    ['All', days.fitted + days.heldOut, 'all'],
  ] as const;
  const errors = formatTable({
    columns: [`Mean absolute error, ${currency}/MWh`, 'Days', 'Before', 'After'],
    rows: parts.map(([label, count, part]) => [label, count, fixed(before[part], 2), fixed(after[part], 2)]),
  });
  const next = `Wrote the fitted scenario in ${folder}\nRun it: npx powerpit run ${folder}`;
  return [...(keys.length > 0 ? [bids] : []), errors, next].join('\n\n');
}

export function register(program: Command): void {
  withScenarioFlags(program.command('calibrate'))
    .description("fit the generators' bids to observed prices")
    .argument('<scenario>', 'a scenario with `observed` prices')
    .requiredOption('--out <dir>', 'a new or empty folder for the fitted scenario')
    .option('--runs <n>', 'how many times to run the engine (default: 8 to 25, by the size of a run)', wholeNumber)
    .action(async (scenario: string, flags: ScenarioFlags & { out: string; runs?: number }) => {
      const { calibrate } = await import('../../api/calibrate.js');
      const result = await calibrate(scenario, {
        ...scenarioOptions(flags),
        ...terminalControl(),
        out: flags.out,
        runs: flags.runs,
        onRun: (run, runs, error) => note(`Run ${run} of ${runs}: error ${fixed(error, 2)} on the fitted days`),
      });
      emit(flags.json, result, describe);
    });
}
