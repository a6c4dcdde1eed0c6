// Sets what each store of a run earned beside the most that it could have, month by month.
import type { StorageConfig } from '../../agents/storage/schema.js';
import { InputError } from '../../errors.js';
import type { Day } from '../../market/calendar.js';
import { clamp, mean, sum } from '../../math/statistics.js';
import type { Scenario } from '../../scenario/load.js';
import { scenarioOn } from '../../simulation/scenario-changes.js';
import { loadDay, openTables, readBooks, type Books, type Tables } from '../audit/evidence/books.js';
import { completedDays, type RunFolder } from '../folder.js';
import { pause, type Control } from '../run.js';
import { bestProfit } from './optimum.js';

export const FORESIGHT_STAGES = ['real-time', 'day-ahead'] as const;

export type ForesightStage = (typeof FORESIGHT_STAGES)[number];

export interface Yardstick {
  /** Whose positions and prices are compared. */
  readonly stage: ForesightStage;
  /** Whether foresight ends at midnight, with each day run from the store's `initialSoc` back to at least that. */
  readonly daily: boolean;
}

interface Sums {
  /** As in the run's summary: from all stages and contracts, less wear. */
  readonly profit: number;
  /** The change in the energy that the stage's positions leave in the store, at the stage's mean price. */
  readonly held: number;
  /** The stage's positions at the stage's prices, less wear, with `held`. */
  readonly earned: number;
  /** The most that `earned` could have been at those prices. */
  readonly perfect: number;
}

export interface ForesightFigures extends Sums {
  /** `earned` over `perfect`; null where there was nothing to earn. */
  readonly share: number | null;
}

export interface StoreForesight {
  readonly agent: string;
  /** Each `month` is written as 2026-01. */
  readonly months: readonly (ForesightFigures & { readonly month: string })[];
  readonly total: ForesightFigures;
}

/** What one store did in a month, or in the part of it before or after a fork. */
interface Trading {
  readonly config: StorageConfig;
  readonly place: number;
  readonly node: number;
  readonly start: number;
  /** By day and interval. */
  readonly prices: number[][];
  readonly powers: number[];
  stored: number;
  profit: number;
}

function startTrading({ agents, settings }: Scenario, before: readonly Trading[]): Trading[] {
  return agents.flatMap((agent, place) => {
    if (agent.kind !== 'storage') return [];
    const config = agent as unknown as StorageConfig;
    const { energy, minSoc, maxSoc, initialSoc = minSoc } = config;
    const left = before.find((one) => one.config.id === agent.id)?.stored ?? energy * initialSoc;
    // A fork may have changed its size.
    const start = clamp(left, energy * minSoc, energy * maxSoc);
    const node = Math.max(0, settings.network?.nodes.indexOf(agent.node ?? '') ?? 0);
    return [{ config, place, node, start, prices: [], powers: [], stored: start, profit: 0 }];
  });
}

function addDay(trading: Trading, stage: ForesightStage, day: Day, books: Books, tables: Tables): void {
  const { config, place, node } = trading;
  trading.prices.push(day.times.map((_, t) => books.prices.of(`${stage} energy`).given(t, node)));
  for (let t = 0; t < day.count; t++) {
    trading.powers.push(books.positions.of(`${stage} energy`).at(t, place));
    for (const receipts of books.receipts.named.values()) trading.profit += receipts.at(t, place);
    trading.profit -= config.cycleCost * day.hours * Math.max(0, books.positions.of('real-time energy').at(t, place));
  }
  trading.stored = books.states.of('storedEnergy').given(day.count - 1, place);
  if (Number.isNaN(trading.stored))
    throw tables.states.damaged(`it has no storedEnergy row for ${config.id} at ${day.times.at(-1)}`);
}

function sumsOf({ config, start, prices: days, powers, profit }: Trading, hours: number, daily: boolean): Sums {
  const { energy, minSoc, initialSoc = minSoc, chargeEfficiency, dischargeEfficiency, cycleCost } = config;
  const prices = days.flat();
  const known = prices.filter(Number.isFinite);
  const worth = known.length > 0 ? mean(known) : 0;
  const taken = sum(powers.map((power) => (power > 0 ? power / dischargeEfficiency : power * chargeEfficiency)));
  const held = 0 - worth * hours * taken;
  const traded = hours * sum(powers.map((power, t) => (prices[t] || 0) * power - cycleCost * Math.max(0, power)));
  const perfect = daily
    ? sum(days.map((prices) => bestProfit(config, { prices, hours, stored: energy * initialSoc })))
    : bestProfit(config, { prices, hours, stored: start, worth });
  return { profit, held, earned: traded + held, perfect };
}

function figuresOf(parts: readonly Sums[]): ForesightFigures {
  const keys = ['profit', 'held', 'earned', 'perfect'] as const;
  const [profit, held, earned, perfect] = keys.map((key) => sum(parts.map((part) => part[key])));
  // Less than this is rounding.
  return { profit, held, earned, perfect, share: perfect > 1e-6 ? earned / perfect : null };
}

export async function foresightIn(
  run: RunFolder,
  { stage, daily }: Yardstick,
  control: Control,
): Promise<StoreForesight[]> {
  const { path, scenario } = run;
  const { calendar } = scenario;
  if (!scenario.agents.some(({ kind }) => kind === 'storage'))
    throw new InputError(`${path} has no agent of the kind storage`);
  const days = completedDays(run);
  if (days === 0) throw new InputError(`${path} has no complete day. Finish it with powerpit resume ${path}`);
  if (days < calendar.days) control.onWarning?.(`${path} is unfinished. Only its first ${days} days are counted`);

  const tables = openTables(run, () => true);
  const monthOf = (index: number): string => calendar.day(index).date.slice(0, 7);
  const parts: (Sums & { agent: string; month: string })[] = [];
  let stores = startTrading(scenarioOn(scenario, 0), []);
  for (let index = 0; index < days; index++) {
    await pause(control, index, days, '');
    const [day, today, tomorrow] = [calendar.day(index), scenarioOn(scenario, index), scenarioOn(scenario, index + 1)];
    await loadDay(tables, day);
    const books = readBooks(tables, today, day);
    for (const store of stores) addDay(store, stage, day, books, tables);
    if (index + 1 < days && monthOf(index + 1) === monthOf(index) && tomorrow === today) continue;
    for (const store of stores)
      parts.push({ agent: store.config.id, month: monthOf(index), ...sumsOf(store, day.hours, daily) });
    stores = startTrading(tomorrow, stores);
  }
  control.onProgress?.(days, days);

  return [...new Set(parts.map(({ agent }) => agent))].map((agent) => {
    const own = parts.filter((part) => part.agent === agent);
    const months = [...new Set(own.map(({ month }) => month))];
    return {
      agent,
      months: months.map((month) => ({ month, ...figuresOf(own.filter((part) => part.month === month)) })),
      total: figuresOf(own),
    };
  });
}
