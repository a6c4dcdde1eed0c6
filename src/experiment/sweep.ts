import { setImmediate } from 'node:timers/promises';
import { InputError, RunError } from '../errors.js';
import { defaultFolder } from '../record/disk.js';
import { csvLine } from '../data/write-csv.js';
import { FORMAT } from '../scenario/limits.js';
import type { Scenario, ScenarioInput } from '../scenario/load.js';
import type { Overrides } from '../scenario/document/overrides.js';
import { checkGrid, combinations, overridesAt, selectedAgents, settingText, type Grid } from './grid.js';
import type { Trial } from './perform.js';
import { checkStudy, runStudy, type Study, type StudyOptions } from './study.js';
import { MEASURES, seedsFrom, technologyColumns, type Measures, type Seed } from './trial.js';
import { createVariantLoader } from './variant.js';

/** A run that failed has an `error`, and a null digest. */
export type SweepRun = { readonly settings: Overrides; readonly seed: Seed } & (
  (Measures & { readonly error?: undefined }) | { readonly digest: null; readonly error: string }
);

export interface Sweep {
  readonly format: number;
  readonly name: string;
  readonly folder: string;
  readonly currency: string;
  readonly vary: Grid;
  /** The agents that each selector in `vary` picks. */
  readonly selected?: Readonly<Record<string, readonly string[]>>;
  readonly seeds: number;
  readonly warmUp: number;
  readonly failed: number;
  /** The first path changes slowest, and the seed fastest. */
  readonly runs: readonly SweepRun[];
}

function tableOf({ vary, runs }: Sweep): string {
  const paths = Object.keys(vary).filter((path) => path !== 'seed');
  const ids = [...new Set(runs.flatMap((run) => (run.digest === null ? [] : Object.keys(run.profits))))];
  const technologies = technologyColumns(runs.filter((run) => run.digest !== null));
  const named = [...ids.map((id) => `profit.${id}`), ...technologies.map(({ title }) => title)];
  const header = [...paths, 'seed', ...MEASURES, ...named, 'digest', 'error'];
  const rows = runs.map((run) => {
    const done = run.digest === null ? undefined : run;
    return [
      ...paths.map((path) => settingText(run.settings[path])),
      run.seed,
      ...MEASURES.map((key) => done?.[key]),
      ...ids.map((id) => (done && Object.hasOwn(done.profits, id) ? done.profits[id] : undefined)),
      ...technologies.map((column) => done && column.of(done)),
      run.digest,
      run.error,
    ];
  });
  return [header, ...rows].map(csvLine).join('');
}

/**
 * Each combination of the grid's values with each seed. One that makes no valid scenario counts as failed, unless
 * `review` throws: it is shown each combination's scenario, or why there is none.
 */
export async function planSweep(
  input: ScenarioInput,
  overrides: Overrides,
  vary: Grid,
  options: StudyOptions,
  review: (found: Scenario | Error) => void = () => {},
): Promise<Study<Sweep>> {
  const { seeds = 1, warmUp = 0 } = options;
  checkGrid(vary, seeds);
  const size = Object.values(vary).reduce((product, values) => product * values.length, 1);
  checkStudy(options, size, seeds);
  const loader = await createVariantLoader(input, options.onWarning);
  checkStudy(options, size, seeds, loader.agents);

  let first: Scenario | undefined;
  const selected: Record<string, string[]> = {};
  const points: { settings: Overrides; trial?: Trial; error?: string }[] = [];
  for (const settings of combinations(vary)) {
    await setImmediate();
    if (options.signal?.aborted) throw new RunError('Stopped before the first run');
    try {
      const { scenario, variant } = await loader.load(overridesAt(overrides, vary, settings), warmUp);
      first ??= scenario;
      review(scenario);
      for (const [selector, ids] of Object.entries(selectedAgents(vary, scenario.agents)))
        selected[selector] = [...new Set([...(selected[selector] ?? []), ...ids])];
      points.push({ settings, trial: { variant, seed: scenario.settings.seed, warmUp } });
    } catch (error) {
      if (!(error instanceof InputError || error instanceof RunError) || size === 1) throw error;
      review(error);
      points.push({ settings, error: error.message });
    }
  }
  if (!first) throw new InputError(points[0].error);
  const invalid = points.filter((point) => !point.trial);
  if (invalid.length > 0) {
    options.onWarning?.(`${invalid.length} of ${size} combinations cannot be run. The first: ${invalid[0].error}`);
  }

  const { name, settings } = first;
  const folder = options.out ?? defaultFolder(`${name}-sweep`);
  const planned = points.flatMap((point) =>
    seedsFrom(point.trial?.seed ?? settings.seed, seeds).map((seed) => ({ ...point, seed })),
  );
  return {
    kind: 'sweep',
    folder,
    trials: planned.map(({ trial, seed }) => trial && { ...trial, seed }),
    design: vary,
    conclude(outcomes) {
      const runs = planned.map(({ settings, seed, error }, i): SweepRun => {
        const outcome = outcomes[i] ?? { error: error! };
        return 'error' in outcome ? { settings, seed, digest: null, ...outcome } : { settings, seed, ...outcome };
      });
      const failed = runs.filter((run) => run.digest === null).length;
      return {
        format: FORMAT,
        name,
        folder,
        currency: settings.currency,
        vary,
        selected,
        seeds,
        warmUp,
        failed,
        runs,
      };
    },
    table: tableOf,
  };
}

export async function runSweep(
  input: ScenarioInput,
  overrides: Overrides,
  vary: Grid,
  options: StudyOptions,
): Promise<Sweep> {
  return runStudy(await planSweep(input, overrides, vary, options), options);
}
