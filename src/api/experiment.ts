import type { Comparison, StrategyInput } from '../experiment/compare.js';
import type { Environment, Steering } from '../experiment/environments/environment.js';
import type { Grid } from '../experiment/grid.js';
import type { WorkerOptions, WorkerResult } from '../experiment/queue/worker.js';
import type { StudyOptions } from '../experiment/study.js';
import type { Sweep } from '../experiment/sweep.js';
import type { ScenarioInput } from '../scenario/load.js';
import { checkOptions, idsOf, SCENARIO_OPTIONS } from './options.js';
import { writePage } from './stored/report.js';
import { load, overridesOf, type ScenarioOptions } from './run.js';

export const STUDY_OPTIONS = [...SCENARIO_OPTIONS, 'seeds', 'warmUp', 'out', 'workers', 'queue'] as const;

export interface CompareOptions extends ScenarioOptions, StudyOptions {
  /** Whose strategy it is. All that are named switch together, and their profits are added. */
  readonly agent?: string | readonly string[];
  readonly firm?: string | readonly string[];
  /** The first is the baseline. */
  readonly strategies: readonly StrategyInput[];
}

export interface SweepOptions extends ScenarioOptions, StudyOptions {
  /** The values to try, such as `{ 'agents.coal.capacity': [60, 80] }`. */
  readonly vary?: Grid;
}

/** A paired test of strategies for some agents or firms: the same seeds and weather for each. */
export async function compare(input: ScenarioInput, options: CompareOptions): Promise<Comparison> {
  checkOptions('compare', options, [...STUDY_OPTIONS, 'agent', 'firm', 'strategies'], ['strategies']);
  const switchers = { agents: idsOf(options.agent), firms: idsOf(options.firm) };
  const { runComparison } = await import('../experiment/compare.js');
  const result = await runComparison(input, overridesOf(options), switchers, options.strategies, options);
  await writePage(result.folder, (pages) => pages.comparisonPage(result));
  return result;
}

/** Runs a grid of settings and seeds into one table. A run that fails is listed with its `error`, and does not throw. */
export async function sweep(input: ScenarioInput, options: SweepOptions = {}): Promise<Sweep> {
  checkOptions('sweep', options, [...STUDY_OPTIONS, 'vary']);
  const { runSweep } = await import('../experiment/sweep.js');
  const result = await runSweep(input, overridesOf(options), options.vary ?? {}, options);
  await writePage(result.folder, (pages) => pages.sweepPage(result));
  return result;
}

/** Makes the runs of sweeps and comparisons that are sent to a queue, until its signal stops it. */
export async function worker(options: WorkerOptions): Promise<WorkerResult> {
  checkOptions('worker', options, ['queue', 'workers', 'allowCode', 'lease', 'onNote'], ['queue']);
  const { runWorker } = await import('../experiment/queue/worker.js');
  return runWorker(options);
}

/** A scenario as a reinforcement-learning environment, in which the caller makes some agents' orders. */
export async function createEnvironment(
  input: ScenarioInput,
  options: ScenarioOptions & Steering,
): Promise<Environment> {
  checkOptions('createEnvironment', options, [...SCENARIO_OPTIONS, 'agents', 'stages', 'products'], ['agents']);
  const { environmentOf } = await import('../experiment/environments/environment.js');
  return environmentOf(await load(input, options), options);
}
