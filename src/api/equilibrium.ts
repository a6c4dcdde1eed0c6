import type { Model } from '../experiment/equilibrium/bids.js';
import type { SearchOptions } from '../experiment/equilibrium/index.js';
import type { Equilibrium } from '../experiment/equilibrium/result.js';
import { claimFolder, defaultFolder } from '../record/disk.js';
import type { ScenarioInput } from '../scenario/load.js';
import { checkOptions, idsOf, SCENARIO_OPTIONS } from './options.js';
import { overridesOf, type ScenarioOptions } from './run.js';
import { writePage } from './stored/report.js';

export interface EquilibriumOptions extends ScenarioOptions, SearchOptions {
  /** The players, in the order in which they move. */
  readonly firm: string | readonly string[];
  /** By default `cournot`. */
  readonly model?: Model;
  /** A new or empty folder. */
  readonly out?: string;
}

const OPTIONS = [...SCENARIO_OPTIONS, 'firm', 'model', 'out', 'tolerance', 'rounds', 'workers', 'onResponse'] as const;

/** Searches for the bids from which none of some firms gains by deviating alone. Finding none is no error. */
export async function equilibrium(input: ScenarioInput, options: EquilibriumOptions): Promise<Equilibrium> {
  checkOptions('equilibrium', options, OPTIONS, ['firm']);
  const [{ findEquilibrium, loadGame }, { folderOf, resultOf }, { writeScenario }] = await Promise.all([
    import('../experiment/equilibrium/index.js'),
    import('../experiment/equilibrium/result.js'),
    import('../scenario/import/imported.js'),
  ]);
  const game = { model: options.model ?? 'cournot', firms: idsOf(options.firm) };
  const { scenario, variant } = await loadGame(input, overridesOf(options), game, options);
  const folder = options.out ?? defaultFolder(`${scenario.name}-equilibrium`);
  // A folder that cannot be used is better found before the search than after it.
  claimFolder(folder);
  const found = await findEquilibrium(scenario, variant, game, options);
  const result = resultOf(found, scenario, folder);
  claimFolder(folder);
  writeScenario(folder, folderOf(found, result, scenario));
  await writePage(folder, (pages) => pages.equilibriumPage(result, found, scenario));
  return result;
}
