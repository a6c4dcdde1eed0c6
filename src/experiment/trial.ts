import type { DayResult } from '../clearing/engine.js';
import type { Market } from '../clearing/session.js';
import type { Scenario } from '../scenario/load.js';
import { TECHNOLOGY_FIGURES, type ImpactTotals, type TechnologySummary } from '../simulation/impacts.js';
import { simulate, type SimulationOptions } from '../simulation/simulation.js';
import { addDay, emptyTally, summarize, type Summary, type Tally, type Totals } from '../simulation/summary.js';

export type Seed = number | string;

/** What an experiment keeps of one run. All but the digest and the warnings leave the warm-up out. */
export interface Measures extends Totals, ImpactTotals {
  readonly digest: string;
  /** The mean energy price; null where nothing traded. */
  readonly dayAheadPrice: number | null;
  readonly realTimePrice: number | null;
  /** What the agents that serve load paid, net, in the auctions and under contracts. */
  readonly consumerCost: number;
  readonly technologies: Readonly<Record<string, TechnologySummary>>;
  readonly profits: Readonly<Record<string, number>>;
  readonly warnings: readonly string[];
}

/** The measures of the whole market, in the order of the tables' columns. */
export const MEASURES = [
  'dayAheadPrice',
  'realTimePrice',
  'consumerCost',
  'productionCost',
  'servedEnergy',
  'unservedEnergy',
  'surplusEnergy',
  'curtailedEnergy',
  'emissions',
  'negativeHours',
  'supportCost',
  'consumerSurplus',
  'producerSurplus',
  'redispatchCost',
  'redispatchEnergy',
] as const;

/** An earlier release's results have no technologies. */
type WithTechnologies = Partial<Pick<Measures, 'technologies'>>;

export function technologyNames(runs: readonly WithTechnologies[]): string[] {
  return [...new Set(runs.flatMap((run) => Object.keys(run.technologies ?? {})))];
}

export function technologyFigure(
  { technologies = {} }: WithTechnologies,
  name: string,
  key: keyof TechnologySummary,
): number | null {
  return Object.hasOwn(technologies, name) ? technologies[name][key] : null;
}

/** A table's columns for the technologies, such as `capturePrice.wind`. */
export function technologyColumns(
  runs: readonly WithTechnologies[],
): { title: string; of(run: WithTechnologies): number | null }[] {
  const names = technologyNames(runs);
  return TECHNOLOGY_FIGURES.flatMap((key) =>
    names.map((name) => ({ title: `${key}.${name}`, of: (run) => technologyFigure(run, name, key) })),
  );
}

export type TrialOutcome = Measures | { readonly error: string };

/** No draw is made while a scenario is loaded, so another seed needs no second reading. */
export function withSeed(scenario: Scenario, seed: Seed): Scenario {
  return { ...scenario, settings: { ...scenario.settings, seed } };
}

/** The scenario's own seed, and those that follow it. */
export function seedsFrom(first: Seed, count: number): Seed[] {
  const counted = Number.isInteger(first) && Number.isSafeInteger(Number(first) + count);
  return Array.from({ length: count }, (_, i) => (i === 0 ? first : counted ? Number(first) + i : `${first}-${i + 1}`));
}

function energyPrice({ prices }: Summary, stage: string): number | null {
  return prices.find((one) => one.stage === stage && one.product === 'energy')?.mean ?? null;
}

/** Runs a scenario in memory, and measures the days after the first `warmUp`. */
export async function runTrial(
  scenario: Scenario,
  warmUp: number,
  options?: SimulationOptions,
  onDay?: (result: DayResult, market: Market) => void,
): Promise<Measures> {
  const consumers = new Set<number>();
  let counted: Tally | undefined;
  const whole = await simulate(
    scenario,
    (result, market) => {
      result.reports.forEach((report, agent) => report.served !== undefined && consumers.add(agent));
      if (warmUp > 0 && result.day.index >= warmUp) {
        counted = addDay(counted ?? emptyTally(market), result, market, scenario);
      }
      onDay?.(result, market);
    },
    options,
  );
  const summary = counted ? summarize(counted, scenario) : whole;
  const agents = scenario.agents.map(({ id }) => ({ id, ...summary.agents[id] }));
  return {
    digest: whole.digest,
    dayAheadPrice: energyPrice(summary, 'day-ahead'),
    realTimePrice: energyPrice(summary, 'real-time'),
    consumerCost: agents.reduce((cost, one, i) => (consumers.has(i) ? cost - one.market - one.contracts : cost), 0),
    ...(summary.totals as Required<Summary['totals']>),
    technologies: summary.technologies!,
    profits: Object.fromEntries(agents.map(({ id, profit }) => [id, profit])),
    warnings: whole.warnings.slice(0, 3),
  };
}
