import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { RunError } from '../errors.js';
import type { Scenario } from '../scenario/load.js';
import { diskFault, lockFolder, refuseFilled, writeWhole } from './disk.js';
import { completedDays, createRunFolder, readCheckpoint, type Checkpoint, type RunFolder } from './folder.js';
import { startRecording } from './recorder.js';
import { isEarlier } from './replay/rules-version.js';
import { createSimulation, type SimulationOptions } from '../simulation/simulation.js';
import type { Simulation } from '../simulation/state.js';
import type { Summary } from '../simulation/summary.js';
import type { RecordLevel } from './tables.js';

/** How to follow a long job, and stop it. */
export interface Control {
  readonly onProgress?: (done: number, total: number) => void;
  readonly onWarning?: (message: string) => void;
  /** Stops it once the present day is complete. */
  readonly signal?: AbortSignal;
}

function writeSummary(run: RunFolder, summary: Summary): Summary {
  writeWhole(join(run.path, 'summary.json'), `${JSON.stringify(summary, null, 2)}\n`);
  return summary;
}

/** Lets a signal's handler run between two days. */
export async function pause(
  { signal, onProgress }: Control,
  done: number,
  total: number,
  stopped: string,
): Promise<void> {
  onProgress?.(done, total);
  if (!signal || done === total) return;
  await setImmediate();
  if (signal.aborted) throw new RunError(`Stopped after ${done} of ${total} days. ${stopped}`.trim());
}

function resumeHint({ path, record }: RunFolder): string {
  return record === 'prices' ? '' : `To go on: powerpit resume ${path}`;
}

async function finish(run: RunFolder, simulation: Simulation, control: Control, from?: Checkpoint): Promise<Summary> {
  const record = await startRecording(run, simulation, from);
  while (!simulation.finished) {
    try {
      await pause(control, simulation.days, run.scenario.calendar.days, resumeHint(run));
      const result = await simulation.step();
      record(result);
    } catch (error) {
      // The days that are complete keep their summary.
      if (diskFault(error) !== undefined) throw error;
      writeSummary(run, simulation.summary());
      if (error instanceof RunError && !error.message.includes(run.path)) {
        error.message += `\nThe days before it are in ${run.path}`;
      }
      throw error;
    }
  }
  control.onProgress?.(simulation.days, simulation.days);
  return writeSummary(run, simulation.summary());
}

/** Does some work as the folder's only writer. */
export async function writing<T>(run: RunFolder, work: () => Promise<T>): Promise<T> {
  try {
    const release = lockFolder(run.path);
    return await work().finally(release);
  } catch (error) {
    const fault = diskFault(error);
    throw fault ? new RunError(`Cannot write to ${run.path}: ${fault}. ${resumeHint(run)}`.trim()) : error;
  }
}

/** Simulates a scenario into a new folder. */
export async function runScenario(
  scenario: Scenario,
  path: string,
  record: RecordLevel,
  control: Control = {},
  { tables, ...options }: SimulationOptions & Pick<RunFolder, 'tables'> = {},
): Promise<Summary> {
  refuseFilled(path);
  // Strategies are loaded first, so that a fault in one leaves no folder behind.
  const simulation = await createSimulation(scenario, options);
  try {
    const run = createRunFolder({ path, scenario, record, tables });
    return await writing(run, () => finish(run, simulation, control));
  } finally {
    simulation.close();
  }
}

/** Finishes a run from its last complete day. */
export function resumeRun(run: RunFolder, control: Control = {}): Promise<Summary> {
  return writing(run, async () => {
    const { stateAfter } = await import('./earlier-rules/impacts.js');
    const done = completedDays(run);
    const goesOn = done < run.scenario.calendar.days;
    // A finished run keeps the summary that its last checkpoint gives.
    const state =
      done === 0 ? undefined : goesOn ? await stateAfter(run, done, control.onWarning) : readCheckpoint(run, done - 1);
    if (state && goesOn && isEarlier(run, done - 1)) {
      const { date } = run.scenario.calendar.day(done);
      control.onWarning?.(
        `The days before ${date} were run by an earlier release, and stay as they are. From ${date} the run follows today's corrected rules.`,
      );
    }
    const simulation = await createSimulation(run.scenario, { state });
    return finish(run, simulation, control, state).finally(simulation.close);
  });
}
