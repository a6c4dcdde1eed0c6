import { readFileSync, statSync } from 'node:fs';
import type { AevConfig } from '../../../agents/aev/schema.js';
import type { AggregatorConfig } from '../../../agents/aggregator/schema.js';
import type { AlceConfig } from '../../../agents/alce/schema.js';
import type { GeneratorConfig } from '../../../agents/generator/schema.js';
import type { IsoConfig } from '../../../agents/iso/schema.js';
import type { LseConfig } from '../../../agents/lse/schema.js';
import type { RetailerConfig } from '../../../agents/retailer/schema.js';
import type { StorageConfig } from '../../../agents/storage/schema.js';
import type { Day } from '../../../market/calendar.js';
import type { Quantity } from '../../../market/settings/quantity.js';
import { pricingOf, SYSTEM_NODE, type MarketRules, type Stage } from '../../../market/rules.js';
import { filesNamed, withImports } from '../../../scenario/inputs/code.js';
import type { Scenario } from '../../../scenario/load.js';
import { underFirstRules } from '../../../world/first-rules.js';
import { createWorld, type SeriesDay } from '../../../world/world.js';
import { energyStages, placesOf, readBooks, type Books, type Sheet, type Tables } from './books.js';
import type { Breach, Law } from '../breach.js';

interface Configs {
  generator: GeneratorConfig;
  storage: StorageConfig;
  retailer: RetailerConfig;
  lse: LseConfig;
  aggregator: AggregatorConfig;
  alce: AlceConfig;
  aev: AevConfig;
  iso: IsoConfig;
  grid: { readonly price: Quantity; readonly importLimit: Quantity; readonly exportLimit: Quantity };
}

export type Kind = keyof Configs;

/** An agent as the audit knows it. */
export interface Party<Config = unknown> {
  readonly id: string;
  readonly kind: string;
  /** Its place in id order, and that of its node. */
  readonly place: number;
  readonly node: number;
  readonly config: Config;
  /** The name of the strategy that orders for it, its own or its firm's, if that is built in. */
  readonly strategy?: string;
  /** For days that do not say. A user's strategy can be financial only if its code has the word. */
  mayBeFinancial(): boolean;
  /** The place of each of its series among the world's, by slot. */
  readonly series: readonly number[];
}

export type Plant = Party<GeneratorConfig>;

/**
 * What a day's tables leave out. Under the first rules they listed neither financial strategies, nor spilled output,
 * nor the reserve that was kept or used without a call.
 */
export interface Gaps {
  readonly firstRules: boolean;
  readonly unlistedSpill: boolean;
}

/** All that is known of one day: its tables, and its values drawn again from the seed. */
export interface Evidence extends Books, Gaps {
  readonly scenario: Scenario;
  readonly rules: MarketRules;
  readonly day: Day;
  readonly tables: Tables;
  /** Those at which energy is auctioned. */
  readonly stages: readonly Stage[];
  readonly parties: readonly Party[];
  readonly iso: Party<IsoConfig>;
  readonly energy: Readonly<Record<Stage, Sheet>>;
  readonly series: readonly SeriesDay[];
  all<K extends Kind>(kind: K): readonly Party<Configs[K]>[];
  /** A setting's value in an interval, as a stage knows it. Tomorrow's intervals have their forecast. */
  value(party: Party, quantity: Quantity, stage: Stage, t: number): number;
  /** Whether its day-ahead energy positions are free of its physics. */
  isFinancial(party: Party): boolean;
  /** A state that the agent must have in every interval. */
  state(party: Party, name: string, t: number): number;
  breach(law: Law, party: Party, t: number, message: string): void;
}

const KNOWN = { 'day-ahead': 'forecast', intermediate: 'intermediate', 'real-time': 'actual' } as const;

const LARGEST_SOURCE = 2 ** 24;

function partiesOf({ agents, settings, series, slots, source }: Scenario): Party[] {
  const nodes = placesOf(settings.network?.nodes ?? [SYSTEM_NODE]);
  const seriesPlaces = placesOf(series.map(({ name }) => name));
  const read = new Map<string, boolean>();
  function hasWord(file: string): boolean {
    const stats = statSync(file, { throwIfNoEntry: false });
    return !stats?.isFile() || stats.size > LARGEST_SOURCE || readFileSync(file).includes('financial');
  }
  function mentions(written: string): boolean {
    if (!read.has(written)) read.set(written, [...withImports(written, source)].some(hasWord));
    return read.get(written)!;
  }
  return agents.map((config, place) => {
    const firm = settings.firms.find(({ id }) => id === (config.owner ?? config.id))?.strategy;
    const support = (config as Partial<GeneratorConfig>).support?.type ?? 'premium';
    const steered = firm && (!('name' in firm) || (config.kind === 'generator' && support === 'premium'));
    const choice = steered ? firm : config.strategy;
    const strategy = 'name' in choice ? choice.name : undefined;
    const code = filesNamed(config.strategy, source);
    return {
      id: config.id,
      kind: config.kind,
      place,
      node: nodes.get(config.node ?? '') ?? 0,
      config,
      strategy,
      mayBeFinancial: () => (strategy ? strategy === 'mean-variance' : code.length === 0 || code.some(mentions)),
      series: (slots.get(config.id) ?? []).map(({ name }) => seriesPlaces.get(name)!),
    };
  });
}

/** Gives the evidence of the days on which a scenario holds, in rising order. */
export function gatherEvidence(
  scenario: Scenario,
  tables: Tables,
  found: Breach[],
): (day: Day, gaps: Gaps) => Evidence {
  const { seed, perfectForecasts, market: rules } = scenario.settings;
  const [world, firstWorld] = [scenario.series, underFirstRules(scenario.series)].map((series) =>
    createWorld({ ...scenario, series, seed: String(seed), perfectForecasts }),
  );
  const parties = partiesOf(scenario);
  const kinds = new Map<string, Party[]>(parties.map(({ kind }) => [kind, []]));
  for (const party of parties) kinds.get(party.kind)!.push(party);
  const all = <K extends Kind>(kind: K): Party<Configs[K]>[] => (kinds.get(kind) ?? []) as Party<Configs[K]>[];
  const constant = { scenario, rules, tables, parties, all, iso: all('iso')[0], stages: energyStages(scenario) };

  return (day, gaps) => {
    const books = readBooks(tables, scenario, day);
    const series = (gaps.firstRules ? firstWorld : world).seriesOn(day);
    const energy = (stage: Stage): Sheet => books.positions.of(`${stage} energy`);
    const financial = books.states.of('financial');
    return {
      ...constant,
      ...books,
      ...gaps,
      day,
      series,
      energy: {
        'day-ahead': energy('day-ahead'),
        intermediate: energy('intermediate'),
        'real-time': energy('real-time'),
      },
      value(party, quantity, stage, t) {
        if (typeof quantity === 'number') return quantity;
        const values = series[party.series[quantity.slot]];
        return t < day.count ? values[KNOWN[stage]][t] : values.ahead[t - day.count];
      },
      isFinancial: (party) => (gaps.firstRules ? party.mayBeFinancial() : financial.at(0, party.place) === 1),
      state({ id, place }, name, t) {
        const value = books.states.of(name).given(t, place);
        if (Number.isFinite(value)) return value;
        throw tables.states.damaged(`it has no ${name} row for ${id} at ${day.times[t]}`);
      },
      breach: (law, { id }, t, message) => void found.push({ agent: id, time: day.times[t], law, message }),
    };
  };
}

export function isPaidAsBid({ rules }: Evidence, stage: Stage, product = 'energy'): boolean {
  return pricingOf(rules, stage, product) === 'pay-as-bid';
}

/** The price of energy at a node; NaN where there is none. */
export function energyPrice({ prices }: Evidence, stage: Stage, t: number, node: number): number {
  return prices.of(`${stage} energy`).given(t, node);
}

/** Whether a series turned out today as it was forecast, at every stage. */
export function cameAsForecast({ forecast, intermediate, actual }: SeriesDay): boolean {
  return forecast.every((value, t) => value === intermediate[t] && value === actual[t]);
}

export function overDay({ day }: Evidence, value: (t: number) => number): number {
  let total = 0;
  for (let t = 0; t < day.count; t++) total += value(t);
  return total;
}
