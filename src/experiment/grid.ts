import { InputError } from '../errors.js';
import { parseYaml } from '../scenario/document/document.js';
import type { Overrides } from '../scenario/document/overrides.js';

/** The values to try, by their path. */
export type Grid = Readonly<Record<string, readonly unknown[]>>;

/** Reads `PATH=A,B` texts, each value being inline YAML. */
export function parseGrid(texts: readonly string[]): Grid {
  const grid = new Map<string, unknown[]>();
  for (const text of texts) {
    const split = text.indexOf('=');
    const path = text.slice(0, split).trim();
    if (split < 1) throw new InputError(`--vary ${text}: write PATH=A,B, such as agents.coal.capacity=60,80`);
    if (grid.has(path)) throw new InputError(`--vary ${path} is given twice. List all its values in one`);
    grid.set(path, parseYaml(`[${text.slice(split + 1)}]`, `--vary ${text}`) as unknown[]);
  }
  return Object.fromEntries(grid);
}

export function checkGrid(vary: Grid, seeds: number): void {
  for (const [path, values] of Object.entries(vary)) {
    if (!Array.isArray(values) || values.length === 0) throw new InputError(`--vary ${path} needs a list of values`);
  }
  if ('seed' in vary && seeds > 1) throw new InputError('--vary seed and --seeds both choose the seeds. Give only one');
}

/** The first path changes slowest. */
export function combinations(vary: Grid): Overrides[] {
  return Object.entries(vary).reduce<Overrides[]>(
    (partial, [path, values]) => partial.flatMap((settings) => values.map((value) => ({ ...settings, [path]: value }))),
    [{}],
  );
}

/** The agents whose settings vary. */
export function variedAgents(vary: Grid, runs: readonly { digest: string | null; profits?: object }[]): string[] {
  const ids = Object.keys(runs.find((run) => run.digest !== null)?.profits ?? {});
  return ids.filter((id) => Object.keys(vary).some((path) => path.startsWith(`agents.${id}.`)));
}

/** A setting as a cell of a table. */
export function settingText(value: unknown): string | number {
  return typeof value === 'string' || typeof value === 'number' ? value : JSON.stringify(value);
}
