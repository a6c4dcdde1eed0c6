import { InputError } from '../errors.js';
import { sum } from '../math/statistics.js';
import { parseYaml } from '../scenario/document/document.js';
import { inTurn, splitSetting, type Overrides } from '../scenario/document/overrides.js';
import { isRecord } from '../scenario/document/places.js';
import { matching, SELECTOR } from '../scenario/document/selectors.js';

/** The values to try, by their path. */
export type Grid = Readonly<Record<string, readonly unknown[]>>;

/** Reads `PATH=A,B` texts, each value being inline YAML. */
export function parseGrid(texts: readonly string[]): Grid {
  const grid = new Map<string, unknown[]>();
  for (const text of texts) {
    const [path, values] = splitSetting(text) ?? [];
    if (!path) throw new InputError(`--vary ${text}: write PATH=A,B, such as agents.coal.capacity=60,80`);
    if (grid.has(path)) throw new InputError(`--vary ${path} is given twice. List all its values in one`);
    grid.set(path, parseYaml(`[${values}]`, `--vary ${text}`, { path }) as unknown[]);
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

/** A combination after the fixed overrides. Null beside an entry to add, such as an agent, stands for doing without it. */
export function overridesAt(fixed: Overrides, vary: Grid, settings: Overrides): Overrides {
  const steps = Object.entries(settings).flatMap(([path, value]) => {
    const entry = vary[path].find((one) => isRecord(one) && ('kind' in one || 'seller' in one));
    return value === null && entry ? [{ [path]: entry }, { [path]: null }] : [{ [path]: value }];
  });
  return inTurn(fixed, ...steps);
}

/** The ids of the agents that each selector among the paths picks. */
export function selectedAgents(vary: Grid, agents: readonly { readonly id: string }[]): Record<string, string[]> {
  const selectors = Object.keys(vary).flatMap(
    (path) => new RegExp(`^agents(${SELECTOR.source})`).exec(path)?.[1] ?? [],
  );
  return Object.fromEntries(selectors.map((one) => [`agents${one}`, matching(agents, one).map((i) => agents[i].id)]));
}

type Profits = Readonly<Record<string, number>>;

/** The profit of each agent whose settings vary, and of each selector's agents together. */
export function variedProfits(sweep: {
  readonly vary: Grid;
  readonly selected?: Readonly<Record<string, readonly string[]>>;
  readonly runs: readonly { readonly digest: string | null; readonly profits?: Profits }[];
}): { name: string; of(profits: Profits): number | undefined }[] {
  const ids = [...new Set(sweep.runs.flatMap((run) => Object.keys(run.profits ?? {})))].filter((id) =>
    Object.keys(sweep.vary).some((path) => `${path}.`.startsWith(`agents.${id}.`)),
  );
  const groups = [...Object.entries(sweep.selected ?? {}), ...ids.map((id) => [id, [id]] as const)];
  return groups.map(([name, members]) => ({
    name,
    of(profits) {
      const present = members.filter((id) => Object.hasOwn(profits, id));
      return present.length > 0 ? sum(present.map((id) => profits[id])) : undefined;
    },
  }));
}

/** A setting as a cell of a table. */
export function settingText(value: unknown): string | number {
  if (typeof value === 'string' || typeof value === 'number') return value;
  const keys = isRecord(value) ? Object.keys(value) : [];
  const isChange = keys.length > 0 && keys.every((key) => key === 'times' || key === 'plus');
  return isChange ? JSON.stringify(value).replaceAll('"', '').replace(/[:,]/g, '$& ') : JSON.stringify(value);
}

/** How to place a path's values along an axis: if all are numbers, or all multiply what is there, or all add to it. */
export function axisFor(values: readonly unknown[]): { change?: string; at(value: unknown): number } | undefined {
  if (values.every((value) => typeof value === 'number')) return { at: Number };
  const isOnly = (key: string, value: unknown): boolean =>
    isRecord(value) && Object.keys(value).length === 1 && typeof value[key] === 'number';
  const change = ['times', 'plus'].find((key) => values.every((value) => isOnly(key, value)));
  return change === undefined ? undefined : { change, at: (value) => (value as Record<string, number>)[change] };
}
