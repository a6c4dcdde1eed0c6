import { InputError } from '../errors.js';
import { defaultFolder } from '../record/disk.js';
import { openRunFolder } from '../record/folder.js';
import { resumeRun, runScenario, type Control } from '../record/run.js';
import { createSimulation } from '../simulation/simulation.js';
import type { Summary } from '../simulation/summary.js';
import { TABLE_FORMATS, type RecordLevel, type TableFormat } from '../record/tables.js';
import { loadScenario, openScenario, type Scenario, type ScenarioInput } from '../scenario/load.js';
import { inTurn, type Overrides } from '../scenario/document/overrides.js';
import { checkOptions, SCENARIO_OPTIONS } from './options.js';
import { reportOnRun } from './stored/report.js';

/** Changes to a scenario for one use of it. */
export interface ScenarioOptions {
  readonly start?: string;
  readonly days?: number;
  readonly seed?: number | string;
  readonly set?: Overrides;
  readonly onWarning?: (message: string) => void;
}

export interface RunOptions extends ScenarioOptions, Control {
  /** A new or empty folder; by default a new one under runs/out. */
  readonly out?: string;
  readonly record?: RecordLevel;
  readonly tables?: TableFormat;
}

export interface RunResult {
  readonly folder: string;
  readonly summary: Summary;
}

export interface Validation {
  readonly name: string;
  readonly start: string;
  readonly days: number;
  /** The number of each kind. */
  readonly agents: Readonly<Record<string, number>>;
}

export function overridesOf({ set, start, days, seed }: ScenarioOptions): Overrides {
  const flags = Object.entries({ start, days, seed }).filter(([, value]) => value !== undefined);
  return inTurn(set ?? {}, Object.fromEntries(flags));
}

export async function load(input: ScenarioInput, options: ScenarioOptions): Promise<Scenario> {
  const scenario = await loadScenario(openScenario(input), overridesOf(options));
  for (const warning of scenario.warnings) options.onWarning?.(warning);
  return scenario;
}

/** Simulates a scenario and writes its folder. */
export async function run(input: ScenarioInput = 'demo', options: RunOptions = {}): Promise<RunResult> {
  checkOptions('run', options, [...SCENARIO_OPTIONS, 'out', 'record', 'tables']);
  const { record = 'full' } = options;
  if (!['full', 'results', 'prices'].includes(record))
    throw new InputError(`record cannot be "${record}". Choose from full, results, prices`);
  if (!TABLE_FORMATS.includes(options.tables ?? 'csv'))
    throw new InputError(`tables cannot be "${options.tables}". Choose from ${TABLE_FORMATS.join(', ')}`);
  const tables = options.tables === 'parquet' ? options.tables : undefined;
  const scenario = await load(input, options);
  const folder = options.out ?? defaultFolder(scenario.name);
  const summary = await runScenario(scenario, folder, record, options, { tables });
  await reportOnRun({ path: folder, record, tables, scenario }, options);
  return { folder, summary };
}

/** Finishes an interrupted run from its last complete day. */
export async function resume(folder: string, control: Control = {}): Promise<RunResult> {
  checkOptions('resume', control, []);
  const run = await openRunFolder(folder);
  const summary = await resumeRun(run, control);
  await reportOnRun(run, control);
  return { folder, summary };
}

/** Checks a scenario, its data and its strategies without running it. Throws an InputError at a fault. */
export async function validate(input: ScenarioInput, options: ScenarioOptions = {}): Promise<Validation> {
  checkOptions('validate', options, SCENARIO_OPTIONS);
  const scenario = await load(input, options);
  (await createSimulation(scenario)).close();
  const agents: Record<string, number> = {};
  for (const { kind } of scenario.agents) agents[kind] = (agents[kind] ?? 0) + 1;
  return { name: scenario.name, start: scenario.settings.start, days: scenario.settings.days, agents };
}
