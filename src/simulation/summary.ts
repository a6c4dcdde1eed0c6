import { createHash } from 'node:crypto';
import { produce } from 'immer';
import type { DayResult } from '../clearing/engine.js';
import { systemPrice, type Market } from '../clearing/session.js';
import { ownResult } from '../market/messages.js';
import { FORMAT } from '../scenario/limits.js';
import type { Scenario } from '../scenario/load.js';
import { closingWarnings } from './closing-warnings.js';
import { addImpacts, impactTotals, NO_IMPACTS, technologiesOf } from './impacts.js';
import type { ImpactTally, ImpactTotals, TechnologySummary } from './impacts.js';
import { addPower, summarizePower, supplyOn } from './market-power.js';
import type { FirmSummary, MarketPower, PowerTally } from './market-power.js';

const MAX_WARNINGS = 50;

export interface AgentSummary {
  readonly kind: string;
  readonly technology?: string;
  readonly owner?: string;
  /** Net receipts from the auctions, and from contracts. Each sums to 0 over all agents. */
  readonly market: number;
  readonly contracts: number;
  /** Retail revenue less fuel and discomfort. */
  readonly own: number;
  readonly profit: number;
  readonly metrics?: Readonly<Record<string, number>>;
}

export interface PriceSummary {
  readonly stage: string;
  readonly product: string;
  /** The number of intervals in which it traded. */
  readonly intervals: number;
  readonly mean: number;
  readonly min: number;
  readonly max: number;
}

export interface Backtest {
  readonly intervals: number;
  readonly meanAbsoluteError: number;
  readonly rootMeanSquareError: number;
  /** Null where either series is constant. */
  readonly correlation: number | null;
}

export interface Totals {
  readonly servedEnergy: number;
  readonly unservedEnergy: number;
  /** Output that could be neither avoided nor sold. */
  readonly surplusEnergy: number;
  readonly productionCost: number;
}

export interface Summary {
  readonly format: number;
  readonly name: string;
  readonly start: string;
  /** The days simulated, which are fewer than asked for unless the run is `complete`. */
  readonly days: number;
  readonly complete: boolean;
  readonly timeZone: string;
  readonly stepMinutes: number;
  readonly currency: string;
  readonly seed: number | string;
  /** A hash of all prices, positions and payments. */
  readonly digest: string;
  readonly prices: readonly PriceSummary[];
  readonly agents: Readonly<Record<string, AgentSummary>>;
  /** The figures of `ImpactTotals`, and `technologies`, are absent from a run that an earlier release made. */
  readonly totals: Totals & Partial<ImpactTotals>;
  readonly technologies?: Readonly<Record<string, TechnologySummary>>;
  /** For each named owner. */
  readonly firms?: Readonly<Record<string, FirmSummary>>;
  readonly marketPower?: MarketPower;
  readonly backtest?: Backtest;
  readonly warnings: readonly string[];
}

/** The running totals from which a summary is made. */
export interface Tally {
  days: number;
  digest: string;
  /** By agent. */
  market: number[];
  contracts: number[];
  own: number[];
  metrics: Record<number, Record<string, number>>;
  totals: { -readonly [Key in keyof Totals]: number };
  prices: { stage: string; product: string; intervals: number; sum: number; min: number; max: number }[];
  /** Sums over the observed intervals, with x simulated and y observed. */
  fit: { n: number; x: number; y: number; xx: number; yy: number; xy: number; absolute: number; squared: number };
  /** Absent from a run that an earlier release began. */
  power?: PowerTally;
  /** Absent from an earlier release's checkpoints. */
  impacts?: ImpactTally;
  warnings: string[];
  moreWarnings: number;
}

export function emptyTally({ ids }: Market): Tally {
  const zeros = ids.map(() => 0);
  return {
    days: 0,
    digest: createHash('sha256').update(JSON.stringify(ids)).digest('hex'),
    market: zeros,
    contracts: zeros,
    own: zeros,
    metrics: {},
    totals: { servedEnergy: 0, unservedEnergy: 0, surplusEnergy: 0, productionCost: 0 },
    prices: [],
    fit: { n: 0, x: 0, y: 0, xx: 0, yy: 0, xy: 0, absolute: 0, squared: 0 },
    power: { available: zeros, owners: {} },
    impacts: NO_IMPACTS,
    warnings: [],
    moreWarnings: 0,
  };
}

/** Each day's hash takes in the last, so that a checkpoint can carry it on. */
function nextDigest(digest: string, { day, outcomes, ledger }: DayResult): string {
  const hash = createHash('sha256').update(digest).update(day.times.join());
  const prices: number[] = [];
  // One call of `update` for all auctions: in a small market the calls cost more than the hashing.
  const agents = ledger.net.market.length;
  const powers = new Float64Array(outcomes.length * agents);
  let labels = ledger.reasons.join();
  for (const [i, outcome] of outcomes.entries()) {
    labels += `\n${outcome.stage} ${outcome.product} ${outcome.interval} ${outcome.traded}`;
    // NaN and zero each have more than one pattern of bits.
    if (outcome.traded) for (const price of outcome.prices) prices.push(Number.isNaN(price) ? Infinity : price + 0);
    powers.set(outcome.powers, i * agents);
  }
  return hash.update(powers).update(labels).update(Float64Array.from(prices)).update(ledger.numbers).digest('hex');
}

function pricesAfter(
  tally: Tally,
  { outcomes, day }: DayResult,
  market: Market,
  scenario: Scenario,
): Pick<Tally, 'prices' | 'fit'> {
  const prices = tally.prices.map((one) => ({ ...one }));
  const fit = { ...tally.fit };
  const observed = scenario.observed?.(day);
  for (const outcome of outcomes) {
    const { stage, product } = outcome;
    const x = outcome.traded && outcome.prices.length > 0 ? systemPrice(outcome, market) : NaN;
    if (Number.isNaN(x)) continue;
    let one = prices.find((known) => known.stage === stage && known.product === product);
    if (!one) prices.push((one = { stage, product, intervals: 0, sum: 0, min: x, max: x }));
    Object.assign(one, {
      intervals: one.intervals + 1,
      sum: one.sum + x,
      min: Math.min(one.min, x),
      max: Math.max(one.max, x),
    });
    const y = stage === 'day-ahead' && product === 'energy' ? (observed?.[outcome.interval] ?? NaN) : NaN;
    if (Number.isNaN(y)) continue;
    const terms = { n: 1, x, y, xx: x * x, yy: y * y, xy: x * y, absolute: Math.abs(x - y), squared: (x - y) ** 2 };
    for (const key of Object.keys(terms) as (keyof typeof terms)[]) fit[key] += terms[key];
  }
  return { prices, fit };
}

export function addDay(tally: Tally, result: DayResult, market: Market, scenario: Scenario): Tally {
  const { ledger, reports, day } = result;
  const totals = { ...tally.totals };
  for (const report of reports) {
    totals.servedEnergy += report.served ?? 0;
    totals.unservedEnergy += report.unserved ?? 0;
    totals.surplusEnergy += report.surplus ?? 0;
    totals.productionCost += report.productionCost ?? 0;
  }
  const supply = tally.power && supplyOn(result, market, scenario);
  const power = supply && addPower(tally.power!, supply, day.hours);
  const impacts = addImpacts(tally.impacts, result, market, scenario);
  return produce(tally, (draft) => {
    // Whole lists are replaced: a draft for each agent's entry would cost more than the day's auctions.
    Object.assign(draft, pricesAfter(tally, result, market, scenario), { totals, power, impacts });
    draft.days = tally.days + 1;
    draft.digest = nextDigest(tally.digest, result);
    draft.market = tally.market.map((total, agent) => total + ledger.net.market[agent]);
    draft.contracts = tally.contracts.map((total, agent) => total + ledger.net.contracts[agent]);
    draft.own = tally.own.map((total, agent) => total + ownResult(reports[agent]));
    reports.forEach(({ metrics, warnings }, agent) => {
      if (metrics) {
        const sums = (draft.metrics[agent] ??= {});
        for (const [name, value] of Object.entries(metrics)) sums[name] = (sums[name] ?? 0) + value;
      }
      for (const warning of warnings ?? []) {
        if (draft.warnings.length < MAX_WARNINGS) draft.warnings.push(`${day.date}, ${market.ids[agent]}: ${warning}`);
        else draft.moreWarnings++;
      }
    });
  });
}

function backtestOf({ n, x, y, xx, yy, xy, absolute, squared }: Tally['fit']): Backtest | undefined {
  if (n === 0) return undefined;
  const spreads = [xx - (x * x) / n, yy - (y * y) / n];
  const varies = spreads[0] > 1e-12 * xx && spreads[1] > 1e-12 * yy;
  return {
    intervals: n,
    meanAbsoluteError: absolute / n,
    rootMeanSquareError: Math.sqrt(squared / n),
    correlation: varies ? (xy - (x * y) / n) / Math.sqrt(spreads[0] * spreads[1]) : null,
  };
}

export function totalsOf({ totals, impacts }: Tally): Summary['totals'] {
  return { ...totals, ...(impacts && impactTotals(impacts)) };
}

export function summarize(tally: Tally, scenario: Scenario): Summary {
  const { start, days, timeZone, stepMinutes, currency, seed } = scenario.settings;
  const agents = scenario.agents.map(({ id, kind, technology, owner }, i): [string, AgentSummary] => {
    const [market, contracts, own] = [tally.market[i], tally.contracts[i], tally.own[i]];
    return [
      id,
      { kind, technology, owner, market, contracts, own, profit: market + contracts + own, metrics: tally.metrics[i] },
    ];
  });
  const figures: Omit<Summary, 'warnings'> = {
    format: FORMAT,
    name: scenario.name,
    start,
    days: tally.days,
    complete: tally.days === days,
    timeZone,
    stepMinutes,
    currency,
    seed,
    digest: tally.digest,
    prices: tally.prices.map(({ stage, product, intervals, sum, min, max }) => ({
      stage,
      product,
      intervals,
      mean: sum / intervals,
      min,
      max,
    })),
    agents: Object.fromEntries(agents),
    totals: totalsOf(tally),
    technologies: tally.impacts && technologiesOf(tally.impacts),
    ...summarizePower(tally, scenario),
    backtest: backtestOf(tally.fit),
  };
  const all = [...(figures.complete ? closingWarnings(figures) : []), ...scenario.dataWarnings, ...tally.warnings];
  const more = tally.moreWarnings + Math.max(0, all.length - MAX_WARNINGS);
  const summary = { ...figures, warnings: [...all.slice(0, MAX_WARNINGS), ...(more > 0 ? [`and ${more} more`] : [])] };
  // So that the value returned is exactly the value in summary.json.
  return JSON.parse(JSON.stringify(summary)) as Summary;
}
