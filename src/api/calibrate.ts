import { InputError } from '../errors.js';
import { fittedScenario } from '../experiment/calibration/fitted.js';
import { scoresOf, warningsOf, type Scores } from '../experiment/calibration/scores.js';
import { fitBids, type SearchControl } from '../experiment/calibration/search.js';
import { claimFolder } from '../record/disk.js';
import { writeScenario } from '../scenario/import/imported.js';
import { loadScenario, openScenario, type ScenarioInput } from '../scenario/load.js';
import { checkOptions, SCENARIO_OPTIONS } from './options.js';
import { overridesOf, type ScenarioOptions } from './run.js';
import { writePage } from './stored/report.js';

export interface CalibrateOptions extends ScenarioOptions, SearchControl {
  /** A new or empty folder for the fitted scenario. */
  readonly out: string;
}

export interface Calibration extends Scores {
  readonly folder: string;
}

/** Fits the generators' bids to a scenario's `observed` prices, and writes the fitted scenario. */
export async function calibrate(input: ScenarioInput, options: CalibrateOptions): Promise<Calibration> {
  checkOptions('calibrate', options, [...SCENARIO_OPTIONS, 'out', 'runs', 'neighbours', 'onRun'], ['out']);
  const { out, runs, neighbours } = options;
  if (neighbours !== undefined && typeof neighbours !== 'boolean') {
    throw new InputError(`neighbours cannot be ${JSON.stringify(neighbours)}. Give true or false`);
  }
  if (runs !== undefined && !(Number.isInteger(runs) && runs >= 2)) {
    throw new InputError(`runs cannot be ${runs}. Give a whole number of 2 or more`);
  }
  const scenario = await loadScenario(openScenario(input), overridesOf(options));
  for (const warning of scenario.warnings) options.onWarning?.(warning);
  // A folder that cannot be used is better found before the search than after it.
  claimFolder(out);
  const fit = await fitBids(scenario, options);
  const scores = scoresOf(fit);
  for (const warning of warningsOf(fit, scores)) options.onWarning?.(warning);
  const fitted = fittedScenario(fit, scores);
  claimFolder(out);
  const files = { ...fitted.files, 'calibration.json': `${JSON.stringify(scores, null, 2)}\n` };
  writeScenario(out, { ...fitted, files });
  await writePage(out, (pages) => pages.calibrationPage(fit, scores));
  return { folder: out, ...scores };
}
