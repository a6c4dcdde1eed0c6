import { InvalidArgumentError, type Command } from 'commander';
import type { ScenarioOptions } from '../api/run.js';
import { parseOverrides } from '../scenario/document/overrides.js';
import { warn } from './output.js';

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number of 1 or more.');
  return Number(text);
}

export interface ScenarioFlags {
  readonly start?: string;
  readonly days?: number;
  readonly seed?: number | string;
  readonly set?: readonly string[];
  readonly json?: boolean;
}

export function withJson(command: Command): Command {
  return command.option('--json', 'print the result as one JSON value');
}

export function withSet(command: Command): Command {
  return withJson(command).option(
    '--set <path=value>',
    'change a key, such as agents.coal.capacity=80; may be repeated',
    repeated,
  );
}

export function withScenarioFlags(command: Command): Command {
  return withSet(command)
    .option('--start <date>', 'the first day, such as 2026-01-05')
    .option('--days <n>', 'the number of days', wholeNumber)
    .option('--seed <seed>', 'decides every random draw', (text) =>
      String(Number(text)) === text && Number.isFinite(Number(text)) ? Number(text) : text,
    );
}

export function scenarioOptions({ start, days, seed, set = [] }: ScenarioFlags): ScenarioOptions {
  return { start, days, seed, set: parseOverrides(set), onWarning: warn };
}
