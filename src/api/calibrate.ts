import { InputError } from '../errors.js';
import { fittedScenario } from '../experiment/calibration/fitted.js';
import type { Bids } from '../experiment/calibration/parameters.js';
import { fitBids, type SearchControl } from '../experiment/calibration/search.js';
import type { Errors } from '../experiment/calibration/trial.js';
import { claimFolder } from '../record/disk.js';
import { writeScenario } from '../scenario/import/imported.js';
import { loadScenario, openScenario, type ScenarioInput } from '../scenario/load.js';
import { checkOptions, SCENARIO_OPTIONS } from './options.js';
import { overridesOf, type ScenarioOptions } from './run.js';

export interface CalibrateOptions extends ScenarioOptions, SearchControl {
  /** A new or empty folder for the fitted scenario. */
  readonly out: string;
}

export interface Calibration {
  readonly folder: string;
  readonly currency: string;
  /** The number of observed days in each part. Every fourth `heldOutUnit` is held out. */
  readonly days: { readonly fitted: number; readonly heldOut: number };
  readonly heldOutUnit: 'week' | 'day';
  /** Mean absolute errors of the day-ahead price, from whole runs. */
  readonly before: Errors;
  readonly after: Errors;
  /** The settings of the `plant` strategy, by technology. */
  readonly technologies: Readonly<Record<string, Bids>>;
}

/** Fits the generators' bids to a scenario's `observed` prices, and writes the fitted scenario. */
export async function calibrate(input: ScenarioInput, options: CalibrateOptions): Promise<Calibration> {
  checkOptions('calibrate', options, [...SCENARIO_OPTIONS, 'out', 'runs', 'onRun'], ['out']);
  const { out, runs } = options;
  if (runs !== undefined && !(Number.isInteger(runs) && runs >= 2)) {
    throw new InputError(`runs cannot be ${runs}. Give a whole number of 2 or more`);
  }
  const scenario = await loadScenario(openScenario(input), overridesOf(options));
  for (const warning of scenario.warnings) options.onWarning?.(warning);
  // A folder that cannot be used is better found before the search than after it.
  claimFolder(out);
  const fit = await fitBids(scenario, options);
  const { period, before, after, bids } = fit;
  const report = {
    currency: scenario.settings.currency,
    days: { fitted: period.fitted.size, heldOut: period.heldOut.size },
    heldOutUnit: period.unit,
    before,
    after,
    technologies: Object.fromEntries(bids),
  };
  const fitted = fittedScenario(scenario, fit);
  claimFolder(out);
  const files = { ...fitted.files, 'calibration.json': `${JSON.stringify(report, null, 2)}\n` };
  writeScenario(out, { ...fitted, files });
  return { folder: out, ...report };
}
