import { createReader } from '../data/index.js';
import type { Gym } from '../experiment/environments/gym.js';
import type { GymSettings } from '../experiment/environments/players.js';
import { defaultFolder } from '../record/disk.js';
import type { Control } from '../record/run.js';
import { loadScenario, openScenario, type ScenarioInput } from '../scenario/load.js';
import { checkOptions, SCENARIO_OPTIONS } from './options.js';
import { overridesOf, type RunResult, type ScenarioOptions } from './run.js';
import { reportOnRun } from './stored/report.js';

export type GymOptions = ScenarioOptions & GymSettings;

export interface GymEnvironment extends Gym {
  /** Writes the last finished episode as a run's folder, by default a new one under runs/out. */
  save(options?: Control & { readonly out?: string }): Promise<RunResult>;
}

/** A scenario as an environment whose observations and actions are flat, scaled lists of numbers. */
export async function createGym(input: ScenarioInput, options: GymOptions): Promise<GymEnvironment> {
  const { gymOf } = await import('../experiment/environments/gym.js');
  const { GYM_OPTIONS } = await import('../experiment/environments/players.js');
  checkOptions('createGym', options, [...SCENARIO_OPTIONS, ...GYM_OPTIONS]);
  // Each file is read once, however many episodes there are.
  const reader = createReader((warning) => options.onWarning?.(warning));
  const scenario = await loadScenario(openScenario(input), overridesOf(options), reader);
  for (const warning of scenario.warnings) options.onWarning?.(warning);
  const [gym, record] = await gymOf(scenario, options, reader);
  return {
    ...gym,
    async save(given = {}) {
      checkOptions('save', given, ['out']);
      const { run, summary } = await record(given.out ?? defaultFolder(`${scenario.name}-episode`), given);
      await reportOnRun(run, given);
      return { folder: run.path, summary };
    },
  };
}
