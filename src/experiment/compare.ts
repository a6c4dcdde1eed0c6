import { stringify } from 'yaml';
import { firmOf } from '../agents/firms/schema.js';
import { InputError, RunError } from '../errors.js';
import { mean, sum } from '../math/statistics.js';
import { defaultFolder } from '../record/disk.js';
import { csvLine } from '../data/write-csv.js';
import { FORMAT } from '../scenario/limits.js';
import { replacedAgents } from '../scenario/firms.js';
import type { Scenario, ScenarioInput } from '../scenario/load.js';
import type { Overrides } from '../scenario/document/overrides.js';
import { TECHNOLOGY_FIGURES, type TechnologySummary } from '../simulation/impacts.js';
import { pairedDifference, standardDeviation, tailMean, verdictOf, type Difference, type Verdict } from './paired.js';
import { checkStudy, runStudy, type StudyOptions } from './study.js';
import {
  MEASURES,
  seedsFrom,
  technologyColumns,
  technologyFigure,
  technologyNames,
  type Measures,
  type Seed,
  type TrialOutcome,
} from './trial.js';
import { createVariantLoader } from './variant.js';

const DEFAULT_SEEDS = 20;
const TAIL_SHARE = 0.1;

/** What the scenario's `strategy` key takes, or just the path of a TypeScript or JavaScript file. */
export type StrategyInput = string | Readonly<Record<string, unknown>>;

type Measure = (typeof MEASURES)[number];

/** The mean of a measure over the seeds, and its paired difference from the baseline. */
export interface Effect {
  readonly mean: number;
  readonly difference: Difference;
}

export type ComparedRun = { readonly seed: Seed; readonly profit: number } & Pick<
  Measures,
  Measure | 'technologies' | 'digest'
>;

export interface ComparedStrategy {
  readonly label: string;
  readonly strategy: StrategyInput;
  readonly meanProfit: number;
  /** Of profit over the seeds; null with one seed. */
  readonly standardDeviation: number | null;
  /** The mean profit of the worst tenth of the seeds. */
  readonly worstTailMean: number;
  /** Of profit, from the baseline's with the same seed. */
  readonly difference: Difference;
  readonly verdict: Verdict | 'baseline';
  /** On the whole market. A price is null if some run had none. */
  readonly effects: Readonly<Record<Measure, Effect | null>>;
  readonly technologies: Readonly<Record<string, Readonly<Record<keyof TechnologySummary, Effect | null>>>>;
  readonly runs: readonly ComparedRun[];
}

export interface Comparison {
  readonly format: number;
  readonly name: string;
  readonly folder: string;
  readonly currency: string;
  /** Those who switched, as one text. */
  readonly agent: string;
  /** The agents whose profits are added, where that is not `agent` alone. */
  readonly agents?: readonly string[];
  /** Of each run, the warm-up included. */
  readonly days: number;
  readonly warmUp: number;
  readonly seeds: number;
  /** In the order given. The first is the baseline. */
  readonly strategies: readonly ComparedStrategy[];
}

function labelOf(strategy: StrategyInput): string {
  if (typeof strategy === 'string') return strategy;
  if (Object.keys(strategy).join() === 'function') return String(strategy.function);
  return stringify(strategy, { flow: true, lineWidth: 0, flowCollectionPadding: false }).trim();
}

function effectOf(
  of: (run: ComparedRun) => number | null,
  runs: readonly ComparedRun[],
  baseline: readonly ComparedRun[],
): Effect | null {
  const [values, base] = [runs, baseline].map((some) => some.flatMap((run) => of(run) ?? []));
  if (values.length < runs.length || base.length < runs.length) return null;
  return { mean: mean(values), difference: pairedDifference(values, base) };
}

function judge(
  strategy: StrategyInput,
  runs: readonly ComparedRun[],
  baseline: readonly ComparedRun[],
): ComparedStrategy {
  const [profits, base] = [runs, baseline].map((some) => some.map((run) => run.profit));
  const difference = pairedDifference(profits, base);
  const effects = Object.fromEntries(MEASURES.map((key) => [key, effectOf((run) => run[key], runs, baseline)]));
  const onTechnology = (name: string): unknown =>
    Object.fromEntries(
      TECHNOLOGY_FIGURES.map((key) => [key, effectOf((run) => technologyFigure(run, name, key), runs, baseline)]),
    );
  const technologies = Object.fromEntries(technologyNames(runs).map((name) => [name, onTechnology(name)]));
  return {
    label: labelOf(strategy),
    strategy,
    meanProfit: mean(profits),
    standardDeviation: standardDeviation(profits),
    worstTailMean: tailMean(profits, TAIL_SHARE),
    difference,
    verdict: runs === baseline ? 'baseline' : verdictOf(difference, base),
    effects: effects as ComparedStrategy['effects'],
    technologies: technologies as ComparedStrategy['technologies'],
    runs,
  };
}

/** Leaving out the seeds at which a strategy fails would flatter it, so one failure means no verdict. */
function runOf(outcome: TrialOutcome, strategy: StrategyInput, seed: Seed, agents: readonly string[]): ComparedRun {
  if ('error' in outcome) {
    throw new RunError(`There is no verdict, since ${labelOf(strategy)} failed with seed ${seed}. ${outcome.error}`);
  }
  const measures = Object.fromEntries(MEASURES.map((key) => [key, outcome[key]])) as Pick<Measures, Measure>;
  const { profits, technologies, digest } = outcome;
  return { seed, profit: sum(agents.map((id) => profits[id])), ...measures, technologies, digest };
}

function tableOf({ strategies }: Comparison): string {
  const keys = ['seed', 'profit', ...MEASURES] as const;
  const named = technologyColumns(strategies[0].runs);
  const rows = strategies.flatMap(({ label, runs }) =>
    runs.map((run) => [label, ...keys.map((key) => run[key]), ...named.map((column) => column.of(run)), run.digest]),
  );
  return [['strategy', ...keys, ...named.map(({ title }) => title), 'digest'], ...rows].map(csvLine).join('');
}

/** Those who switch together. */
export interface Switchers {
  readonly agents: readonly string[];
  readonly firms: readonly string[];
}

/** Their agents, each once. */
function earnersOf({ agents, firms }: Switchers, scenario: Scenario): string[] {
  const replaced = replacedAgents(scenario.settings);
  const idle = scenario.agents.find(({ id }) => agents.includes(id) && replaced.has(id));
  if (idle) {
    throw new InputError(
      `${scenario.source.file}: the firm "${firmOf(idle)}" orders for "${idle.id}", so a strategy of its own would change nothing. Use --firm alone`,
    );
  }
  const owned = scenario.agents.filter((agent) => firms.includes(firmOf(agent)));
  return [...new Set([...agents, ...owned.map(({ id }) => id)])];
}

/** Gives some agents and firms each strategy in turn, under the same seeds, and compares each with the first. */
export async function runComparison(
  input: ScenarioInput,
  overrides: Overrides,
  switchers: Switchers,
  strategies: readonly StrategyInput[],
  options: StudyOptions,
): Promise<Comparison> {
  const { seeds: count = DEFAULT_SEEDS, warmUp = 0 } = options;
  if (!Array.isArray(strategies) || strategies.length < 2) {
    throw new InputError('A comparison needs two or more strategies. Give --strategy for each, the baseline first');
  }
  const loader = await createVariantLoader(input, options.onWarning);
  checkStudy(options, strategies.length, count, loader.agents);
  const paths = (['agents', 'firms'] as const).flatMap((list) => switchers[list].map((id) => `${list}.${id}.strategy`));
  if (paths.length === 0)
    throw new InputError('A comparison needs to know whose strategy it is. Give --agent or --firm');
  const set = paths.find((path) => Object.keys(overrides).some((key) => key === path || key.startsWith(`${path}.`)));
  if (set) throw new InputError(`--set cannot change ${set}, which is being compared. Put the setting in --strategy`);
  const loaded = [];
  for (const strategy of strategies) {
    loaded.push(
      await loader.load({ ...overrides, ...Object.fromEntries(paths.map((path) => [path, strategy])) }, warmUp),
    );
  }
  const [earners] = loaded.map(({ scenario }) => earnersOf(switchers, scenario));
  const agent = [...switchers.firms, ...switchers.agents].join(' and ');
  const agents = earners.length === 1 && earners[0] === agent ? undefined : earners;

  const { name, settings } = loaded[0].scenario;
  const { currency, days } = settings;
  const seeds = seedsFrom(settings.seed, count);
  const folder = options.out ?? defaultFolder(`${name}-compare`);
  return runStudy<Comparison>(
    {
      kind: 'compare',
      folder,
      trials: loaded.flatMap(({ variant }) => seeds.map((seed) => ({ variant, seed, warmUp }))),
      design: [agent, strategies],
      conclude(outcomes) {
        const runs = strategies.map((strategy, s) =>
          seeds.map((seed, i) => runOf(outcomes[s * count + i]!, strategy, seed, earners)),
        );
        const judged = strategies.map((strategy, s) => judge(strategy, runs[s], runs[0]));
        return {
          format: FORMAT,
          name,
          folder,
          currency,
          agent,
          agents,
          days,
          warmUp,
          seeds: count,
          strategies: judged,
        };
      },
      table: tableOf,
    },
    options,
  );
}
