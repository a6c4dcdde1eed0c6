// What a search found, for the reader and for the disk.
import { csvLine } from '../../data/write-csv.js';
import { extent } from '../../math/statistics.js';
import { seriesText, type Imported } from '../../scenario/import/imported.js';
import { standalone } from '../../scenario/inputs/bundle.js';
import { FORMAT } from '../../scenario/limits.js';
import type { Scenario } from '../../scenario/load.js';
import { nodesOf, strategySetting, type Model } from './bids.js';
import type { Searched } from './index.js';
import type { Played } from './play.js';
import type { Ending } from './search.js';

const QUANTITIES = 'quantities.csv';

type Range = readonly [low: number, high: number];

export interface FirmResult {
  readonly profit: number;
  readonly competitiveProfit: number;
  /** The most that the search found it could add by deviating alone. */
  readonly gain: number;
  /** The mean MW from its generators. */
  readonly output: number;
  readonly competitiveOutput: number;
  /** Its choice, under the model of supply functions or of markups. */
  readonly slope?: number;
  readonly markup?: number;
}

/** Unless it has `converged`, the figures are those of the last bids, and no equilibrium's. */
export interface Equilibrium {
  readonly format: number;
  readonly name: string;
  readonly folder: string;
  readonly currency: string;
  readonly timeZone: string;
  readonly days: number;
  readonly model: Model;
  readonly converged: boolean;
  readonly ending: Ending;
  readonly tolerance: number;
  readonly rounds: number;
  /** Of the engine. */
  readonly runs: number;
  /** The mean; null where nothing traded. The competitive one is with these firms at cost. */
  readonly dayAheadPrice: number | null;
  readonly competitivePrice: number | null;
  /** Against the competitive run: what consumers pay more, and the worth of what they go without. */
  readonly consumerLoss: number;
  readonly extraProductionCost: number;
  readonly firms: Readonly<Record<string, FirmResult>>;
  /** Without an equilibrium: over the bids of the cycle, or of the later rounds. */
  readonly range?: { readonly dayAheadPrice: Range; readonly consumerLoss: Range };
  /** The auctions with a price within 1% of the cap. */
  readonly intervalsAtCap: number;
  /** Under Cournot: the auctions in which best responses cycle. The run as a whole may still be within the tolerance. */
  readonly cyclingIntervals?: number;
  /** Of the run that `scenario.yaml` makes. */
  readonly digest: string;
  readonly warnings: readonly string[];
}

/** By interval: the lowest and highest day-ahead price that best responses went through. */
export function priceRanges({ played, visited, cycles }: Searched): (Range | undefined)[] {
  return played.prices.map((_, t) => {
    const prices = [...[played, ...visited].flatMap((one) => one.prices[t] ?? []), ...(cycles[t] ?? [])];
    return prices.length > 0 ? extent(prices) : undefined;
  });
}

export function resultOf(found: Searched, scenario: Scenario, folder: string): Equilibrium {
  const { model, played, competitive, ending, visited, bids, tolerance, rounds, runs } = found;
  const { priceCap } = scenario.settings.market;
  const lossOf = (one: Played): number => competitive.consumerSurplus - one.consumerSurplus;
  const firms = found.firms.map((id, firm): [string, FirmResult] => [
    id,
    {
      profit: played.firms[firm].profit,
      competitiveProfit: competitive.firms[firm].profit,
      gain: found.gains[firm],
      output: played.firms[firm].output,
      competitiveOutput: competitive.firms[firm].output,
      ...(model !== 'cournot' && { [model === 'markup' ? 'markup' : 'slope']: bids[firm][0][0] }),
    },
  ]);
  const prices = visited.map(({ dayAheadPrice }) => dayAheadPrice ?? 0);
  return {
    format: FORMAT,
    name: scenario.name,
    folder,
    currency: scenario.settings.currency,
    timeZone: scenario.settings.timeZone,
    days: scenario.settings.days,
    model,
    converged: ending === 'equilibrium',
    ending,
    tolerance,
    rounds,
    runs,
    dayAheadPrice: played.dayAheadPrice,
    competitivePrice: competitive.dayAheadPrice,
    consumerLoss: lossOf(played),
    extraProductionCost: played.productionCost - competitive.productionCost,
    firms: Object.fromEntries(firms),
    ...(visited.length > 0 && { range: { dayAheadPrice: extent(prices), consumerLoss: extent(visited.map(lossOf)) } }),
    ...(model === 'cournot' && { cyclingIntervals: found.cycles.filter(Boolean).length }),
    intervalsAtCap: played.prices.filter((price) => price !== null && price >= priceCap - 0.01 * Math.abs(priceCap))
      .length,
    digest: played.digest,
    warnings: played.warnings,
  };
}

export function timesOf({ calendar }: Scenario): string[] {
  return Array.from({ length: calendar.days }, (_, day) => calendar.day(day).times).flat();
}

function intervalTable(found: Searched, scenario: Scenario): string {
  const ranges = priceRanges(found);
  const rows = timesOf(scenario).map((time, t) => [
    time,
    found.competitive.prices[t],
    found.played.prices[t],
    ...(ranges[t] ?? [null, null]),
  ]);
  return [['time', 'competitivePrice', 'dayAheadPrice', 'lowest', 'highest'], ...rows].map(csvLine).join('');
}

/** The scenario with the firms' bids, and the tables beside it. */
export function folderOf(found: Searched, result: Equilibrium, scenario: Scenario): Imported {
  const { document, copies } = standalone(scenario);
  const columns = new Map<string, readonly number[]>();
  const firms = scenario.settings.firms.map(({ id }, i) => {
    const bid = found.bids[found.firms.indexOf(id)];
    if (!bid) return (document.firms as unknown[])[i];
    const nodes = nodesOf(scenario, id);
    function series(node: number): unknown {
      // The number keeps columns apart, and a name's signs could be taken for a unit or a zone.
      const label = [id, ...(nodes.length > 1 ? [nodes[node]] : [])].join('_').replace(/[^\p{L}\p{N}]+/gu, '_');
      const column = `q${columns.size + 1}_${label}`;
      columns.set(column, bid[node]);
      return { file: QUANTITIES, column };
    }
    return { id, strategy: strategySetting(found.model, bid, nodes, series) };
  });
  const { calendar } = scenario;
  const quantities = columns.size > 0 && {
    [QUANTITIES]: seriesText(calendar.day(0).start, calendar.stepMinutes, columns),
  };
  const what = result.converged ? 'an equilibrium' : 'its last bids, which are NO equilibrium,';
  return {
    heading: [`\`powerpit equilibrium\` found ${what} for this period and seed, under the ${found.model} model.`],
    scenario: { ...document, firms },
    files: {
      ...quantities,
      'prices.csv': intervalTable(found, scenario),
      'equilibrium.json': `${JSON.stringify(result, null, 2)}\n`,
    },
    copies,
  };
}

function verdictOf({ ending, tolerance, rounds, range, currency }: Equilibrium): string {
  if (ending === 'equilibrium')
    return `This is an equilibrium: the search found no firm that could add more than ${Number((100 * tolerance).toPrecision(3))}% to its profit alone.`;
  const [low, high] = range!.dayAheadPrice.map((price) => price.toFixed(2));
  const how = ending === 'cycle' ? 'cycle' : `had not settled after ${rounds} ${rounds === 1 ? 'round' : 'rounds'}`;
  return `No equilibrium was found: best responses ${how}, with a mean price from ${low} to ${high} ${currency}/MWh. The figures are those of the last bids.`;
}

/** In sentences: how the search ended, and then what else the reader must know. */
export function findingsOf(result: Equilibrium): string[] {
  const { cyclingIntervals = 0, intervalsAtCap } = result;
  return [
    verdictOf(result),
    cyclingIntervals > 0 &&
      `Best responses cycle in ${cyclingIntervals} of the auctions, whose prices are no equilibrium's. prices.csv gives their range.`,
    intervalsAtCap > 0 &&
      `In ${intervalsAtCap} of the auctions the price is at or near the cap, so market.priceCap decides it. Demand that responds to price, or contracts, would hold it down.`,
  ].filter((finding) => finding !== false);
}
