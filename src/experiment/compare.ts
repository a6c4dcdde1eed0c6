import { stringify } from 'yaml';
import { InputError, RunError } from '../errors.js';
import { mean } from '../math/statistics.js';
import { defaultFolder } from '../record/disk.js';
import { csvLine } from '../data/write-csv.js';
import { FORMAT } from '../scenario/limits.js';
import type { ScenarioInput } from '../scenario/load.js';
import type { Overrides } from '../scenario/document/overrides.js';
import { pairedDifference, standardDeviation, tailMean, verdictOf, type Difference, type Verdict } from './paired.js';
import { checkStudy, runStudy, type StudyOptions } from './study.js';
import { MEASURES, seedsFrom, type Measures, type Seed, type TrialOutcome } from './trial.js';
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

export type ComparedRun = { readonly seed: Seed; readonly profit: number } & Pick<Measures, Measure | 'digest'>;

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
  readonly runs: readonly ComparedRun[];
}

export interface Comparison {
  readonly format: number;
  readonly name: string;
  readonly folder: string;
  readonly currency: string;
  readonly agent: string;
  /** Of each run, the warm-up included. */
  readonly days: number;
  readonly warmUp: number;
  readonly seeds: number;
  /** In the order given. The first is the baseline. */
  readonly strategies: readonly ComparedStrategy[];
}

function labelOf(strategy: StrategyInput): string {
  if (typeof strategy === 'string') return strategy;
  return stringify(strategy, { flow: true, lineWidth: 0, flowCollectionPadding: false }).trim();
}

function effectOf(key: Measure, runs: readonly ComparedRun[], baseline: readonly ComparedRun[]): Effect | null {
  const [values, base] = [runs, baseline].map((some) => some.flatMap((run) => run[key] ?? []));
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
  const effects = Object.fromEntries(MEASURES.map((key) => [key, effectOf(key, runs, baseline)]));
  return {
    label: labelOf(strategy),
    strategy,
    meanProfit: mean(profits),
    standardDeviation: standardDeviation(profits),
    worstTailMean: tailMean(profits, TAIL_SHARE),
    difference,
    verdict: runs === baseline ? 'baseline' : verdictOf(difference, base),
    effects: effects as ComparedStrategy['effects'],
    runs,
  };
}

/** Leaving out the seeds at which a strategy fails would flatter it, so one failure means no verdict. */
function runOf(outcome: TrialOutcome, strategy: StrategyInput, seed: Seed, agent: string): ComparedRun {
  if ('error' in outcome) {
    throw new RunError(`There is no verdict, since ${labelOf(strategy)} failed with seed ${seed}. ${outcome.error}`);
  }
  const measures = Object.fromEntries(MEASURES.map((key) => [key, outcome[key]])) as Pick<Measures, Measure>;
  return { seed, profit: outcome.profits[agent], ...measures, digest: outcome.digest };
}

function tableOf({ strategies }: Comparison): string {
  const keys = ['seed', 'profit', ...MEASURES, 'digest'] as const;
  const rows = strategies.flatMap(({ label, runs }) => runs.map((run) => [label, ...keys.map((key) => run[key])]));
  return [['strategy', ...keys], ...rows].map(csvLine).join('');
}

/** Gives one agent each strategy in turn, under the same seeds, and compares each with the first. */
export async function runComparison(
  input: ScenarioInput,
  overrides: Overrides,
  agent: string,
  strategies: readonly StrategyInput[],
  options: StudyOptions,
): Promise<Comparison> {
  const { seeds: count = DEFAULT_SEEDS, warmUp = 0 } = options;
  if (!Array.isArray(strategies) || strategies.length < 2) {
    throw new InputError('A comparison needs two or more strategies. Give --strategy for each, the baseline first');
  }
  const loader = await createVariantLoader(input, options.onWarning);
  checkStudy(options, strategies.length, count, loader.agents);
  const path = `agents.${agent}.strategy`;
  if (Object.keys(overrides).some((key) => key === path || key.startsWith(`${path}.`))) {
    throw new InputError(`--set cannot change ${path}, which is being compared. Put the setting in --strategy`);
  }
  const loaded = [];
  for (const strategy of strategies) loaded.push(await loader.load({ ...overrides, [path]: strategy }, warmUp));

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
          seeds.map((seed, i) => runOf(outcomes[s * count + i]!, strategy, seed, agent)),
        );
        const judged = strategies.map((strategy, s) => judge(strategy, runs[s], runs[0]));
        return { format: FORMAT, name, folder, currency, agent, days, warmUp, seeds: count, strategies: judged };
      },
      table: tableOf,
    },
    options,
  );
}
