import { InvalidArgumentError, type Command } from 'commander';
import type { ScenarioOptions } from '../api/run.js';
import type { StudyOptions } from '../experiment/study.js';
import { terminalControl } from './control.js';
import { scenarioOptions, wholeNumber, withScenarioFlags, type ScenarioFlags } from './options.js';
import { fixed } from './output.js';

export type StudyFlags = ScenarioFlags & Pick<StudyOptions, 'seeds' | 'warmUp' | 'out' | 'workers' | 'queue'>;

function daysOrNone(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number of days.');
  return Number(text);
}

/** The argument and flags that `compare` and `sweep` share. */
export function withStudyFlags(command: Command, seeds: number): Command {
  return withScenarioFlags(command)
    .argument('<scenario>', "a file, a folder with scenario.yaml, or a shipped example's name")
    .option('--seeds <n>', `how many seeds, from the scenario's own on (default: ${seeds})`, wholeNumber)
    .option('--warm-up <days>', "leave each run's first days out of the results", daysOrNone)
    .option('--out <dir>', 'a new or empty folder, or that of an interrupted attempt (default: under runs/out)')
    .option('--workers <n>', 'how many runs at a time (default: one for each core)', wholeNumber)
    .option('--queue <url>', 'leave the runs to `powerpit worker` processes, through redis://HOST:PORT');
}

export function studyOptions(flags: StudyFlags): ScenarioOptions & StudyOptions {
  const { seeds, warmUp, out, workers, queue } = flags;
  return { ...scenarioOptions(flags), ...terminalControl('runs'), seeds, warmUp, out, workers, queue };
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function signed(value: number, decimals: number): string {
  const text = fixed(value, decimals);
  return value > 0 && /[1-9]/.test(text) ? `+${text}` : text;
}
